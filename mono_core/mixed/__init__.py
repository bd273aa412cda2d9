"""The general model's arithmetic, on NumPy arrays alone.

Read it in this order: `subjects` and `cells` hold the data, `structures` and `likelihood` the
model, and `start`, `maximum` and `fit` find its estimates. `inference`, `hypotheses` and
`intervals` draw conclusions from them. `redundancy`, `shortage` and `failures` say why a fit does
not exist, and `fallbacks` then tries another structure. `diagnostics` finds the limits of a fit,
`mcar` is Little's test for any pattern, and `contrast_power` serves the planning of a study.

The comments use these symbols. A prime is a transpose, and ⊗ is the Kronecker product.

    x        A subject's predictors: the groups' indicators, then the centred covariates.
    B        The coefficients, as visits by columns of x. The subject's mean is Bx.
    vec B    The rows of B, laid end to end.
    β, K     The distinct coefficients, and the matrix of 0s and 1s for which vec B = Kβ.
    φ, E_r   The parameters of Σ, and the derivative ∂Σ/∂φ_r.
    c, n_c   A cell, and its size. Its subjects have the same Σ and attended the same visits.
    A_c      The inverse of Σ on the cell's visits, padded with zeros: chapter 14's A.
    Sxx_c    The sum of xx′ over the cell. Syx_c and Syy_c are alike, with y for the values.
    [M_c]    Short for K′(Σ_c M_c ⊗ Sxx_c)K, where Σ_c is a sum over the cells.
    Φ        [A_c]⁻¹, the covariance that β̂ would have if Σ were known.
    F        A root of that covariance for vec B̂, so that FF′ = KΦK′.
    P_r      [A_c E_r A_c], which is minus the derivative of Φ⁻¹ in φ_r.
    d_r      Minus the second derivative of the log-likelihood ℓ, in β and φ_r.
    I, W     The observed information of φ, and its inverse: the covariance of φ̂.
    Λ        What estimating Σ is expected to add to Φ. Chapter 13's V₀ and V₁ are Φ and Λ.

Beside F, as in F′d_r and F′P_r F, a quantity is written for vec B and not for β: F holds the K.
"""
