"""Our separators beside those that Hager, Hungerford and Safro published.

    python benchmarks/separators.py FOLDER [NAME ...] [--ablation]

The published sizes come from the folder's ``paper-results.tsv``, with the columns ``name``,
``best``, ``metis_he``, ``blp_rm``, ``blp_he``, ``blp_rmfm`` and ``blp_hefm``. Our sizes are means
over the seeds. A ratio of sizes adds 1 to both, as a separator can be empty.
"""

from statistics import fmean, geometric_mean, median

import libmetis
import numpy as np
from suite import clocked, folder_parser, matrices, print_table, read_table

import blporder
from blporder.policy.searches import FM_PATIENCE, MCA, MCA_CP, MCA_GR, MESH, PAPER, PRESETS

VARIANTS = {
    "blp_rm": {"preset": "paper", "matching": "random"},
    "blp_he": {"preset": "paper"},
    "blp_rmfm": {"preset": "paper", "matching": "random", "fm": True},
    "blp_hefm": {"preset": "paper", "fm": True},
}
COLUMNS = VARIANTS | {preset: {"preset": preset} for preset in ("fast", "default", "strong")}
IRREGULAR = {"p2p", "social", "optimization", "hard", "network"}
IRREGULAR |= {"dense rows", "hubs", "chordal", "crossed"}


def ablations():
    """One search, with one more part in each row. Each is registered as a preset."""
    steps = {
        "MCA alone": {"algorithm": MCA},
        "+ c-perturbations": {"algorithm": MCA_CP},
        "+ γ-perturbations (BLP_HE)": {"algorithm": MCA_GR},
        "+ FM moves (BLP_HEFM)": {"patience": FM_PATIENCE},
        "+ level sets": {
            "coarse_level_sets": MESH.coarse_level_sets,
            "fine_level_sets": MESH.fine_level_sets,
        },
        "− both perturbations": {"algorithm": MCA},
        "+ repacking": {"repack": True},
        "+ exact band": {"band": MESH.band, "band_rounds": MESH.band_rounds},
        "+ hub starts": {"hub_starts": 4},
        "+ annealing": {"anneal_sweeps": 500},
        "+ two V-cycles": {"v_cycles": 2},
        "+ four tries": {"tries": 4},
    }
    search = PAPER
    for name, changes in steps.items():
        search = search._replace(**changes)
        PRESETS[name] = (search,)
    return {name: {"preset": name} for name in steps}


def measure(A, columns, seeds, workers):
    """The mean size of each column's separator and of METIS's, and the median time over METIS's."""
    runs = [libmetis.separate(A, seed) for seed in seeds]
    metis_seconds = median(seconds for _, seconds in runs)
    sizes, times = {"metis": fmean((labels == 2).sum() for labels, _ in runs)}, {}
    for name, options in columns.items():
        runs = [
            clocked(blporder.vertex_separator, A, seed=seed, workers=workers, **options)
            for seed in seeds
        ]
        sizes[name] = fmean(found.cost for found, _ in runs)
        times[name] = median(seconds for _, seconds in runs) / metis_seconds
    return sizes, times


def refinement_gain(A, seeds):
    """The paper's experiment: what MCA_GR takes off METIS's separators, in percent of n."""
    starts = [libmetis.separate(A, seed)[0] for seed in seeds]
    gains = [(s == 2).sum() - blporder.refine_separator(A, s, preset="paper").cost for s in starts]
    return 100 * fmean(gains) / A.shape[0]


def over(pairs):
    ratios = [(ours + 1) / (float(theirs) + 1) for ours, theirs in pairs]
    return geometric_mean(ratios) if ratios else ""


def report_ablation(measured, columns):
    groups = [
        [results for _, kind, *results in measured if (kind in IRREGULAR) == irregular]
        for irregular in (False, True)
    ]
    rows = [[name] for name in columns]
    for row in rows:
        for group in groups:
            row.append(over((sizes[row[0]], sizes["metis"]) for sizes, _ in group))
            row.append(geometric_mean(times[row[0]] for _, times in group) if group else "")
    counts = list(map(len, groups))
    heading = [
        f"size, {counts[0]} regular",
        "time",
        f"size, {counts[1]} irregular",
        "time",
    ]
    print_table(["over METIS", *heading], rows)


def report(measured, published, gains):
    rows = []
    for name, _, sizes, _ in measured:
        theirs = published.get(name, {})
        cells = (
            f"{sizes[c]:.1f}" + (f" ({float(theirs[c]):.1f})" if c in theirs else "")
            for c in COLUMNS
        )
        rows.append([name, theirs.get("best", ""), *cells])
    print_table(["graph", "record", *COLUMNS], rows)

    known = [
        (kind, sizes, published[name]) for name, kind, sizes, _ in measured if name in published
    ]
    rows = [
        [
            column,
            over((sizes[column], theirs[column]) for _, sizes, theirs in known if column in theirs),
            over((sizes[column], theirs["best"]) for _, sizes, theirs in known),
            over((sizes[column], theirs["best"]) for kind, sizes, theirs in known if kind == "p2p"),
            max(
                (over([(sizes[column], theirs["best"])]) for _, sizes, theirs in known), default=""
            ),
            geometric_mean(times[column] for *_, times in measured),
        ]
        for column in COLUMNS
    ]
    heading = ["size / published", "size / record", "on p2p", "worst", "time / METIS"]
    print_table(["", *heading], rows)

    is_p2p = np.array([kind == "p2p" for _, kind, *_ in measured])
    print(f"\nMCA_GR on METIS's separators gains {np.mean(gains):.2f}% of n (published: 0.16%)")
    if is_p2p.any():
        print(f"On the p2p graphs it gains {np.mean(gains, where=is_p2p):.2f}% (published: 0.49%)")


def main():
    parser = folder_parser(__doc__, suite="paper")
    parser.add_argument("--ablation", action="store_true", help="what each part is worth")
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--workers", type=int, default=2)
    args = parser.parse_args()
    columns, seeds = ablations() if args.ablation else COLUMNS, range(args.seeds)
    blporder.vertex_separator(blporder.gallery.laplacian(30, 30))
    measured, gains = [], []
    for name, kind, A in matrices(args):
        measured.append((name, kind, *measure(A, columns, seeds, args.workers)))
        gains.append(0.0 if args.ablation else refinement_gain(A, seeds))
    if args.ablation:
        report_ablation(measured, columns)
    else:
        report(measured, read_table(args.folder / "paper-results.tsv"), gains)


if __name__ == "__main__":
    main()
