"""The tables of docs/recommenders.md."""

from common import markdown
from result_tables import Row, estimate, pivot, read

PUBLISHED = ["gowalla", "citeulike-a", "ml-1m-spectralcf"]
VALUE = estimate("value", 4)


def matches() -> str:
    def line(run: str) -> list[object]:
        rows = [row for row in read(run) if row["printed"]]
        methods = ", ".join(dict.fromkeys(row["algorithm"] for row in rows))
        reproduced = sum(row["verdict"] == "reproduced" for row in rows)
        largest = max(abs(float(row["difference"])) for row in rows)
        return [f"[`{run}`](../results/{run}/summary.md)", methods, f"{reproduced} of {len(rows)}", f"{largest:.4f}"]

    return markdown(["spec", "methods", "values reproduced", "largest difference"], map(line, PUBLISHED))


def gowalla(algorithms: list[str] | None = None) -> str:
    """With `algorithms`, only those and the best quoted method."""
    ours = read("gowalla", "summary", **({"algorithm": algorithms} if algorithms else {}))
    quoted = read("gowalla", "quoted", **({"method": ["LightGCN", "ChebyCF"]} if algorithms else {}))
    cells: dict[str, dict[str, str]] = {}
    for row in ours + quoted:
        line = cells.setdefault(row.get("algorithm") or f"{row['method']} (not run here)", {})
        line[row["measure"]] = VALUE(row) if "value" in row else ""
        line[f"printed {row['measure']}"] = estimate("printed", 4)(row) if row["printed"] else ""
    columns = ["recall@20", "printed recall@20", "ndcg@20", "printed ndcg@20"]
    body = [[name, *(line.get(column, "") for column in columns)] for name, line in cells.items()]
    return markdown(["algorithm", "Recall@20", "printed Recall@20", "NDCG@20", "printed NDCG@20"], body)


def noise() -> str:
    where = {"measure": "ndcg@10"}
    clean = {row["algorithm"]: VALUE(row) for row in read("recommend-noise", noise_percent="0", **where)}
    rows: list[Row] = [
        row | {"NDCG@10 without noise": clean[row["algorithm"]], "level": f"share kept at {row['noise_percent']}%"}
        for row in read("recommend-noise", "noise", **where)
    ]
    return pivot(rows, ["algorithm", "NDCG@10 without noise"], ["level"], estimate("kept", 3, "ci_low", "ci_high"))


def page() -> dict[str, str]:
    return {
        "matches": matches(),
        "gowalla": gowalla(),
        "unseen": pivot(read("recommend-unseen", measure="recall@20"), ["algorithm"], ["dataset"], VALUE),
        "noise": noise(),
    }
