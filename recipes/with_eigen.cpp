// Eigen's own AMD is compiled into the program, but MetisOrdering calls METIS. So take that:
//
// c++ -O2 -I/usr/include/eigen3 with_eigen.cpp -lmetis -o with_eigen
// blporder run --min-rows 0 -- ./with_eigen

#include <iostream> // Before MetisSupport, which uses it without including it.

#include <Eigen/MetisSupport>
#include <Eigen/SparseCholesky>
#include <unsupported/Eigen/SparseExtra>

using Matrix = Eigen::SparseMatrix<double>;

int main()
{
    Matrix lower; // A symmetric file holds the lower triangle.
    if (!Eigen::loadMarket(lower, "A.mtx"))
        return 1;
    const Eigen::VectorXd ones = Eigen::VectorXd::Ones(lower.rows());

    const Eigen::SimplicialLLT<Matrix, Eigen::Lower, Eigen::MetisOrdering<int>> solver(lower);
    const Eigen::VectorXd x = solver.solve(lower.selfadjointView<Eigen::Lower>() * ones);

    std::cout << "entries: " << solver.matrixL().nestedExpression().nonZeros() << "\n";
    return x.isApprox(ones) ? 0 : 1;
}
