"""What Unhiss has to reach on the corpus of docs/guide/quality.md.

`musical` is a ceiling, the rest are floors.
"""

DEEP = "--voice --reduction 60"
"""As the speech networks run: with next to no limit on the reduction."""

TARGETS: dict[tuple[str, str], dict[str, float]] = {
    # The staged suites.
    ("profile", ""): {
        "gain": 8.9,
        "pesq": 2.79,
        "estoi": 0.90,
        "pause": 19.5,
        "musical": 0.1,
        "worst": 2.5,
    },
    ("profile", "--method smooth"): {
        "gain": 8.0,
        "pesq": 2.58,
        "pause": 17.5,
        "musical": 0.35,
        "worst": 2.5,
    },
    ("profile", "--live"): {
        "gain": 6.6,
        "pesq": 2.49,
        "pause": 18.0,
        "musical": 0.15,
        "worst": 0.5,
    },
    ("music", ""): {"gain": 5.0, "pause": 18.5, "musical": 0.2, "worst": 0.5},
    ("auto", ""): {
        "gain": 7.0,
        "pesq": 2.24,
        "estoi": 0.85,
        "pause": 15.0,
        "musical": 0.35,
        "worst": 0.0,
    },
    ("voicebank", ""): {"gain": 8.5, "pesq": 2.36, "estoi": 0.76},
    ("harmless", ""): {"snr": 48.0, "worst": 25.0},
    ("harmless", "--frame none"): {"worst": 30.0},
    ("thesis", "--source sidechain"): {"gain": 33.0, "worst": 19.0},
    ("bleed", "--frame none"): {"gain": 26.0, "pesq": 3.40, "worst": 7.0},
    ("bleed", ""): {"gain": 26.0, "pesq": 3.88, "worst": 7.0},
    ("twomic", ""): {"gain": 18.0, "pesq": 3.62, "worst": 6.0},
    ("moved", ""): {"gain": 15.0, "pesq": 3.48, "worst": 3.0},
    # The everyday suites.
    ("late", ""): {"gain": 18.0, "worst": 7.0},
    ("spoilt", ""): {"gain": 8.0, "pesq": 3.00, "worst": 3.0},
    ("hum", ""): {"gain": 24.0, "worst": 10.0},
    ("hum", "--hum on --frame none"): {"gain": 22.0, "worst": 10.0},
    ("openings", ""): {"gain": 8.0, "pesq": 2.75, "lead": 14.0},
    ("unlearned", ""): {"gain": 3.5, "pause": 17.0, "worst": -1.5},
    # Voice.
    ("changing", "--voice"): {"pesq": 2.15, "pause": 18.5, "musical": 0.2, "worst": 2.0},
    ("changing", DEEP): {"pesq": 2.40, "estoi": 0.86, "worst": 1.5},
    ("changing", DEEP + " --live"): {"pesq": 2.05},
    ("auto", DEEP): {"pesq": 2.55, "worst": 1.5},
    ("voicebank", DEEP): {"pesq": 2.60},
    ("profile", DEEP): {"pesq": 2.90, "gain": 8.9},
    ("wild", DEEP): {"mos": 3.05, "sig": 3.35},
}


def shortfalls(figures: dict[str, float], target: dict[str, float]) -> list[str]:
    def holds(name: str) -> bool:
        return figures[name] <= target[name] if name == "musical" else figures[name] >= target[name]

    return [
        f"{name} {figures[name]:.3f} (wanted {target[name]})" for name in target if not holds(name)
    ]
