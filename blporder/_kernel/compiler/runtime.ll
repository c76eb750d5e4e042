; The functions by which Numba's code gets memory, over the C library's. With these linked in, a
; kernel needs nothing of Numba when it runs.

; References, the destructor of a list's items, a spare field, and the data: Numba reads the first
; and the last. An array's data follows its owner in one block. A list's has a block of its own.
%Owner = type { i64, void (i8*)*, i8*, i8* }

declare i8* @malloc(i64)
declare i8* @realloc(i8*, i64)
declare void @free(i8*)

define i8* @NRT_MemInfo_alloc_aligned(i64 %size, i32 %alignment) {
  %step = zext i32 %alignment to i64
  %header = add i64 %step, 32
  %total = add i64 %size, %header
  %block = call i8* @malloc(i64 %total)
  %failed = icmp eq i8* %block, null
  br i1 %failed, label %done, label %fill
fill:
  %address = ptrtoint i8* %block to i64
  %excess = urem i64 %address, %step
  %offset = sub i64 %header, %excess
  %data = getelementptr i8, i8* %block, i64 %offset
  %owner = bitcast i8* %block to %Owner*
  %fields = insertvalue %Owner { i64 1, void (i8*)* null, i8* null, i8* null }, i8* %data, 3
  store %Owner %fields, %Owner* %owner
  br label %done
done:
  ret i8* %block
}

define i8* @NRT_MemInfo_new_varsize_dtor(i64 %size, void (i8*)* %destructor) {
  %block = call i8* @NRT_MemInfo_alloc_aligned(i64 0, i32 1)
  %no_owner = icmp eq i8* %block, null
  br i1 %no_owner, label %failed, label %fill
fill:
  %owner = bitcast i8* %block to %Owner*
  %slot = getelementptr %Owner, %Owner* %owner, i32 0, i32 1
  store void (i8*)* %destructor, void (i8*)** %slot
  %data = call i8* @NRT_MemInfo_varsize_realloc(i8* %block, i64 %size)
  %no_data = icmp eq i8* %data, null
  br i1 %no_data, label %failed, label %done
done:
  ret i8* %block
failed:
  call void @free(i8* %block)
  ret i8* null
}

; The spare field holds a list's block.
define i8* @NRT_MemInfo_varsize_realloc(i8* %block, i64 %size) {
  %owner = bitcast i8* %block to %Owner*
  %spare = getelementptr %Owner, %Owner* %owner, i32 0, i32 2
  %old = load i8*, i8** %spare
  %new = call i8* @realloc(i8* %old, i64 %size)
  %failed = icmp eq i8* %new, null
  br i1 %failed, label %done, label %fill
fill:
  %data = getelementptr %Owner, %Owner* %owner, i32 0, i32 3
  store i8* %new, i8** %spare
  store i8* %new, i8** %data
  br label %done
done:
  ret i8* %new
}

define void @NRT_MemInfo_call_dtor(i8* %block) {
  %owner = bitcast i8* %block to %Owner*
  %fields = load %Owner, %Owner* %owner
  %destructor = extractvalue %Owner %fields, 1
  %list = extractvalue %Owner %fields, 2
  %is_array = icmp eq void (i8*)* %destructor, null
  br i1 %is_array, label %done, label %items
items:
  call void %destructor(i8* %list)
  br label %done
done:
  call void @free(i8* %list)
  call void @free(i8* %block)
  ret void
}

; These two replace Numba's atomic ones. A running kernel counts only the arrays that it made.
define void @NRT_incref(i8* %block) {
  %is_view = icmp eq i8* %block, null
  br i1 %is_view, label %done, label %count
count:
  %references = bitcast i8* %block to i64*
  %before = load i64, i64* %references
  %after = add i64 %before, 1
  store i64 %after, i64* %references
  br label %done
done:
  ret void
}

define void @NRT_decref(i8* %block) {
  %is_view = icmp eq i8* %block, null
  br i1 %is_view, label %done, label %count
count:
  %references = bitcast i8* %block to i64*
  %before = load i64, i64* %references
  %after = sub i64 %before, 1
  store i64 %after, i64* %references
  %is_last = icmp eq i64 %after, 0
  br i1 %is_last, label %last, label %done
last:
  call void @NRT_MemInfo_call_dtor(i8* %block)
  br label %done
done:
  ret void
}

; Drops Python's reference to a result. This count must be atomic: two arrays of one result can share
; an owner, and a Python without the GIL may free them on different threads.
define void @blporder_release(i8* %block) {
  %is_view = icmp eq i8* %block, null
  br i1 %is_view, label %done, label %count
count:
  %references = bitcast i8* %block to i64*
  %before = atomicrmw sub i64* %references, i64 1 seq_cst
  %is_last = icmp eq i64 %before, 1
  br i1 %is_last, label %last, label %done
last:
  call void @NRT_MemInfo_call_dtor(i8* %block)
  br label %done
done:
  ret void
}

; Numba calls the C library for a square root. Every processor has an instruction for it.
declare double @llvm.sqrt.f64(double)

define double @sqrt(double %value) {
  %root = call double @llvm.sqrt.f64(double %value)
  ret double %root
}

; For Apple's systems, LLVM emits bzero on ARM and __bzero on x86, where others get memset. It does
; so last of all, so these definitions must stay although nothing calls them yet.
declare i8* @memset(i8*, i32, i64)

define void @bzero(i8* %block, i64 %size) "no-builtins" {
  call i8* @memset(i8* %block, i32 0, i64 %size)
  ret void
}

define void @__bzero(i8* %block, i64 %size) "no-builtins" {
  call i8* @memset(i8* %block, i32 0, i64 %size)
  ret void
}

@llvm.used = appending global [2 x i8*] [
  i8* bitcast (void (i8*, i64)* @bzero to i8*),
  i8* bitcast (void (i8*, i64)* @__bzero to i8*)
], section "llvm.metadata"
