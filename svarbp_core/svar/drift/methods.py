"""The sentences and the works for a paper that uses the drifting VAR."""

from svarbp_core.inference.literature import Work
from svarbp_core.svar.drift.chains import Convergence

PRIMICERI = Work(
    "Primiceri (2005)",
    "Primiceri, G. E. (2005). Time varying structural vector autoregressions and monetary policy. "
    "Review of Economic Studies 72, 821–852.",
)
DEL_NEGRO = Work(
    "Del Negro and Primiceri (2015)",
    "Del Negro, M. and Primiceri, G. E. (2015). Time varying structural vector autoregressions and "
    "monetary policy: a corrigendum. Review of Economic Studies 82, 1342–1345.",
)
BITTO = Work(
    "Bitto and Frühwirth-Schnatter (2019)",
    "Bitto, A. and Frühwirth-Schnatter, S. (2019). Achieving shrinkage in a time-varying parameter "
    "model framework. Journal of Econometrics 210, 75–97.",
)
CHAN = Work(
    "Chan (2023)",
    "Chan, J. C. C. (2023). Large hybrid time-varying parameter VARs. Journal of Business and "
    "Economic Statistics 41, 890–905.",
)
STOCK_WATSON = Work(
    "Stock and Watson (2016)",
    "Stock, J. H. and Watson, M. W. (2016). Core inflation and trend inflation. Review of "
    "Economics and Statistics 98, 770–784.",
)
WORKS = PRIMICERI, DEL_NEGRO, BITTO, CHAN, STOCK_WATSON


def sentences(training: int, draws: int, convergence: Convergence) -> list[str]:
    prior = (
        f"We use his prior, from a training sample of {training} earlier periods, with k_Q = 0.01, "
        f"k_S = 0.1 and k_W = 0.01, the last for log variances, and the sampler of {DEL_NEGRO}."
        if training
        else f"The equations are estimated one by one in recursive form, as in {CHAN}. The sizes "
        "of the coefficients' steps have normal priors around zero, those of an equation's slopes "
        f"with a common half-Cauchy scale, and are drawn as in {BITTO}; so the data choose the "
        f"amount of drift. As in {STOCK_WATSON}, an error may be an outlier: with probability 1%, "
        "its standard deviation is 4, 16 or 64 times as large."
    )
    return [
        "Its coefficients, contemporaneous relations and log variances follow random walks, as in "
        f"{PRIMICERI}.",
        prior,
        f"We run {convergence.chains} chains of {convergence.iterations:,} iterations after a "
        f"burn-in of {convergence.burn_in} and keep {draws:,} draws, explosive ones included; the "
        f"largest R-hat is {convergence.r_hat:.2f}. Responses hold the parameters at their values "
        "of the date.",
    ]
