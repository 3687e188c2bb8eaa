"""What Unhiss has to reach on the corpus of docs/quality.md.

`musical` is a ceiling, the rest are floors.
"""

TARGETS: dict[tuple[str, str], dict[str, float]] = {
    ("profile", ""): {
        "gain": 8.2,
        "pesq": 2.70,
        "estoi": 0.89,
        "pause": 18.5,
        "musical": 0.20,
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
        "gain": 5.0,
        "pesq": 2.40,
        "pause": 18.0,
        "musical": 0.30,
        "worst": 0.5,
    },
    ("music", ""): {"gain": 4.7, "pause": 18.5, "musical": 0.20, "worst": 0.5},
    ("auto", ""): {
        "gain": 7.0,
        "pesq": 2.15,
        "estoi": 0.835,
        "pause": 15.0,
        "musical": 0.35,
        "worst": 0.0,
    },
    ("voicebank", ""): {"gain": 8.5, "pesq": 2.25, "estoi": 0.76},
    ("harmless", ""): {"snr": 30.0, "worst": 15.0},
    ("harmless", "--frame none"): {"worst": 30.0},
    ("thesis", "--source sidechain"): {"gain": 25.0, "worst": 17.0},
    ("bleed", "--frame none"): {"gain": 18.0, "pesq": 2.75, "worst": 7.0},
    ("bleed", ""): {"gain": 18.0, "pesq": 2.90, "worst": 7.0},
    ("twomic", ""): {"gain": 14.0, "pesq": 2.70, "worst": 6.0},
    ("moved", ""): {"gain": 8.0, "pesq": 1.90, "worst": 3.0},
}


def shortfalls(figures: dict[str, float], target: dict[str, float]) -> list[str]:
    def holds(name: str) -> bool:
        return figures[name] <= target[name] if name == "musical" else figures[name] >= target[name]

    return [
        f"{name} {figures[name]:.3f} (wanted {target[name]})" for name in target if not holds(name)
    ]
