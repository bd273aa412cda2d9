"""The papers' matrix formulas, written out in their own symbols as an independent check."""

import numpy as np


def _extension(matrix, q):
    return np.vstack([np.eye(q), matrix[q:, :q] @ np.linalg.inv(matrix[:q, :q])])


def theorems_1_and_2(samples, dims):
    """Yagi and Seo, k steps: each group's mean and Cov[μ̃], and the pooled covariance."""
    k, p = len(dims), dims[0]
    n, d, big_h, big_l = [], [], [], []
    for sample in samples:
        held = (~np.isnan(sample)).sum(axis=1)
        parts = [sample[held == size, :size] for size in dims]
        n.append([len(part) for part in parts])
        d.append([]), big_h.append([]), big_l.append([])
        for i, (size, x) in enumerate(zip(dims, parts, strict=True)):
            before, gap, h = sum(n[-1][:i]), np.zeros(size), np.zeros((size, size))
            if len(x):
                gap, h = x.mean(axis=0), (x - x.mean(axis=0)).T @ (x - x.mean(axis=0))
            if len(x) and i:
                earlier = sum(part[:, :size].sum(axis=0) for part in parts[:i]) / before
                gap = len(x) / (before + len(x)) * (gap - earlier)
                h = h + before * (before + len(x)) / len(x) * np.outer(gap, gap)
            d[-1].append(gap)
            big_h[-1].append(h)
            big_l[-1].append(h + (big_l[-1][-1][:size, :size] if i else 0))

    nu = np.sum(n, axis=0)
    big_m = np.cumsum(nu)
    sigma, big_f = sum(h[0] for h in big_h) / big_m[0], np.eye(p)
    for i in range(1, k):
        pooled, size = sum(each[i - 1] for each in big_l), dims[i]
        big_f = big_f @ _extension(pooled, size)
        inner = sum(h[i] for h in big_h) - nu[i] / big_m[i - 1] * pooled[:size, :size]
        sigma = sigma + big_f @ inner @ big_f.T / big_m[i]

    big_u = [np.eye(p)]
    for i in range(1, k):
        big_u.append(big_u[-1] @ _extension(sigma[: dims[i - 1], : dims[i - 1]], dims[i]))
    means = [sum(u @ gap for u, gap in zip(big_u, gaps, strict=True)) for gaps in d]
    gammas = []
    for counts in n:
        total, gamma = np.cumsum(counts), sigma / counts[0]
        for i in range(1, k):
            block = big_u[i] @ sigma[: dims[i], : dims[i]] @ big_u[i].T
            gamma = gamma - counts[i] / (total[i - 1] * total[i]) * block
        gammas.append(gamma)
    return np.array(means), sigma, gammas


def two_step_correction(sigma, q, n1, n2):
    """Yagi and Seo (2015), Theorem 6: Cov[μ̂] less Cov[μ̃]."""
    residual = sigma - _extension(sigma, q) @ sigma[:q]
    return n2 * q / (n1 * (n1 + n2) * (n1 - q - 2)) * residual


def naito(samples, s, weights):
    """Naito, Kawasaki and Seo, with the first s variables given: u, its covariance, and T²."""
    total, k = sum(map(len, samples)), len(samples)
    v = sum((x - x.mean(axis=0)).T @ (x - x.mean(axis=0)) for x in samples)
    slopes = v[s:, :s] @ np.linalg.inv(v[:s, :s])
    gap = sum(w * x.mean(axis=0) for w, x in zip(weights, samples, strict=True))
    u = gap[s:] - slopes @ gap[:s]
    c = sum(w**2 / len(x) for w, x in zip(weights, samples, strict=True))
    c *= (total - k - 1) / (total - k - s - 1)
    cov = c * (v[s:, s:] - slopes @ v[:s, s:]) / (total - k)
    return u, cov, u @ np.linalg.solve(cov, u)
