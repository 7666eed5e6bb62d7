"""Answers that share no code with the library, in 80-digit arithmetic."""

from types import SimpleNamespace

import mpmath as mp
import numpy as np

mp.mp.dps = 80
exact = np.vectorize(lambda x: mp.mpf(float(x)), otypes=[object])


def inverse(X):
    return np.array((mp.matrix(X.tolist()) ** -1).tolist(), object)


def each_time(X, T, ndim=2):
    X = np.asarray(X)
    return np.broadcast_to(X if X.dtype == object else exact(X), (T, *X.shape[-ndim:]))


def joint_normal(y, F, G, V, W, m0, C0, drift=None, evolve_first=True):
    """Write every state and observation in terms of the noises, and condition in one go.

    y is (T, q) with NaN gaps and F is n x q; F, G, V and W may have time first. Returns the
    states' mean (T, n) and covariance (T, n, T, n) given all of y, and the log likelihood.
    """
    y = np.asarray(y, float)
    (T, q), n = y.shape, len(m0)
    F, G, V, W = (each_time(X, T) for X in (F, G, V, W))
    drift = each_time(np.zeros(n) if drift is None else drift, T, 1)
    m, C = exact(m0), each_time(C0, 1)[0]
    mean, cov = np.empty((T, n), object), np.empty((T, n, T, n), object)
    for t in range(T):
        if t or evolve_first:
            m, C = G[t] @ m + drift[t], G[t] @ C @ G[t].T + W[t]
        mean[t], cov[t, :, t] = m, C
        for s in range(t):
            cov[t, :, s] = G[t] @ cov[t - 1, :, s]
            cov[s, :, t] = cov[t, :, s].T
    design, noise = exact(np.zeros((T, q, T, n))), exact(np.zeros((T, q, T, q)))
    for t in range(T):
        design[t, :, t], noise[t, :, t] = F[t].T, V[t]
    seen = ~np.isnan(y.ravel())
    mean, cov, loglik = mean.ravel(), cov.reshape(T * n, T * n), 0.0
    if seen.any():
        X = design.reshape(T * q, T * n)[seen]
        Q = X @ cov @ X.T + noise.reshape(T * q, T * q)[np.ix_(seen, seen)]
        e, precision = exact(y.ravel()[seen]) - X @ mean, inverse(Q)
        gain = cov @ X.T @ precision
        mean, cov = mean + gain @ e, cov - gain @ (X @ cov)
        log_det = mp.log(mp.det(mp.matrix(Q.tolist())))
        loglik = -float(log_det + e @ precision @ e + int(seen.sum()) * mp.log(2 * mp.pi)) / 2
    return SimpleNamespace(
        m=mean.astype(float).reshape(T, n), C=cov.astype(float).reshape(T, n, T, n), loglik=loglik
    )


def recursions(y, F, G, V, W, m0, C0, blocks=(), n=None, S=None, discount_from=0):
    """W&H's printed filter and smoother for a scalar series. ``blocks`` lists (slice, δ)."""
    T = len(y)
    F, G, W = each_time(F, T, 1), exact(G), each_time(W, T)
    m, C, learned = exact(m0), each_time(C0, 1)[0], V is None
    S, held, rows = mp.mpf(S if learned else V), None, []
    for t in range(T):
        a, P = G @ m, G @ C @ G.T
        if t == 0 or not np.isnan(y[t - 1]):
            held = 0 * P
            for span, delta in blocks if t >= discount_from else ():
                held[span, span] = P[span, span] * (1 / mp.mpf(delta) - 1)
        R, before = P + held + W[t], S
        f, Q = F[t] @ a, F[t] @ R @ F[t] + S
        m, C = a, R
        if not np.isnan(y[t]):
            A, e = R @ F[t] / Q, mp.mpf(float(y[t])) - f
            if learned:
                n += 1
                S = S + S / n * (e * e / Q - 1)
            m, C = a + A * e, (R - np.outer(A, A) * Q) * (S / before)
        rows.append(dict(a=a, R=R, f=f, Q=Q, m=m, C=C, S=S, before=before))
    rows[-1].update(past_m=m, past_C=C)
    for now, later in zip(rows[-2::-1], rows[:0:-1], strict=True):
        C, R = now["C"] * (S / now["S"]), later["R"] * (S / later["before"])
        ridge = np.diag(
            [x * mp.mpf(10) ** -45 if x else 1 for x in np.diag(R)]
        )  # R may be singular
        B = C @ G.T @ inverse(R + ridge)
        now["past_m"] = now["m"] + B @ (later["past_m"] - later["a"])
        now["past_C"] = C + B @ (later["past_C"] - R) @ B.T
    return SimpleNamespace(**{k: np.array([r[k] for r in rows]).astype(float) for k in rows[0]})


def assert_moments(m, C, true_m, true_C, tolerance=1e-8):
    """Compare means relative to |mean| + sd, and covariances relative to the two sds."""
    sd = np.sqrt(abs(np.einsum("...ii->...i", true_C))) + 1e-15 * abs(true_m) + 1e-20
    assert np.max(abs(m - true_m) / (abs(true_m) + sd)) < tolerance
    assert np.max(abs(C - true_C) / (sd[..., :, None] * sd[..., None, :])) < tolerance


def random_problem(seed, n, q, T=6, gaps=0.25):
    """A model in which everything varies with time, and data with gaps."""
    rng = np.random.default_rng(seed)

    def variances(size):
        X = rng.normal(size=(T, size, size + 1))
        return X @ X.transpose(0, 2, 1)

    y = np.where(rng.random((T, q)) < gaps, np.nan, 3 * rng.normal(size=(T, q)))
    F, G = rng.normal(size=(T, n, q)), rng.normal(size=(T, n, n)) / np.sqrt(n)
    return dict(
        y=y, F=F, G=G, V=variances(q), W=variances(n), m0=rng.normal(size=n), C0=variances(n)[0]
    )
