import sparsemeta


@sparsemeta.method("MYDL")
def my_dl(trials):
    w = 1 / trials.vi
    mean = (w * trials.yi).sum() / w.sum()
    q = (w * (trials.yi - mean) ** 2).sum()
    slope = w.sum() - (w**2).sum() / w.sum()
    return {"tau2": max(0.0, (q - (len(w) - 1)) / slope)}
