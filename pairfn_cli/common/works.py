"""The works that a methods paragraph cites, and text that remembers which of them it cites."""

from typing import NamedTuple


class Work(NamedTuple):
    citation: str
    reference: str


class Cited(NamedTuple):
    """A phrase or a sentence, with the works that it cites."""

    text: str
    works: tuple[Work, ...] = ()


def citing(text: str, work: Work) -> Cited:
    """Return the text with its citation, as in 'the sign test (Meyer)'."""
    return Cited(f"{text} ({work.citation})", (work,))


def joined(*parts: str | Cited) -> Cited:
    """Put the parts together, and keep the works of all."""
    each = [Cited(part) if isinstance(part, str) else part for part in parts]
    works = tuple(work for part in each for work in part.works)
    return Cited("".join(part.text for part in each), works)


MEYER = Work(
    "Meyer",
    "Meyer MJ. Sign and signed rank tests for paired functions. Manuscript, Department of "
    "Mathematics and Statistics, Georgetown University.",
)
BENJAMINI_HOCHBERG = Work(
    "Benjamini and Hochberg, 1995",
    "Benjamini Y, Hochberg Y. Controlling the false discovery rate: a practical and powerful "
    "approach to multiple testing. J R Stat Soc B. 1995;57(1):289-300.",
)
BRUNNER_MUNZEL = Work(
    "Brunner and Munzel, 2000",
    "Brunner E, Munzel U. The nonparametric Behrens-Fisher problem: asymptotic theory and a "
    "small-sample approximation. Biom J. 2000;42(1):17-25.",
)
WILD_BOOTSTRAP = Work(
    "Cameron, Gelbach and Miller, 2008",
    "Cameron AC, Gelbach JB, Miller DL. Bootstrap-based improvements for inference with clustered "
    "errors. Rev Econ Stat. 2008;90(3):414-427.",
)
GREENHOUSE_GEISSER = Work(
    "Greenhouse and Geisser, 1959",
    "Greenhouse SW, Geisser S. On methods in the analysis of profile data. Psychometrika. "
    "1959;24(2):95-112.",
)
HOLM = Work(
    "Holm, 1979",
    "Holm S. A simple sequentially rejective multiple test procedure. Scand J Stat. "
    "1979;6(2):65-70.",
)
KENWARD_ROGER = Work(
    "Kenward and Roger, 1997",
    "Kenward MG, Roger JH. Small sample inference for fixed effects from restricted maximum "
    "likelihood. Biometrics. 1997;53(3):983-997.",
)
KOCH = Work(
    "Koch, 1972",
    "Koch GG. The use of non-parametric methods in the statistical analysis of the two-period "
    "change-over design. Biometrics. 1972;28(2):577-584.",
)
MARIS_OOSTENVELD = Work(
    "Maris and Oostenveld, 2007",
    "Maris E, Oostenveld R. Nonparametric statistical testing of EEG- and MEG-data. J Neurosci "
    "Methods. 2007;164(1):177-190.",
)
SCHUIRMANN = Work(
    "Schuirmann, 1987",
    "Schuirmann DJ. A comparison of the two one-sided tests procedure and the power approach for "
    "assessing the equivalence of average bioavailability. J Pharmacokinet Biopharm. "
    "1987;15(6):657-680.",
)
WESTFALL_YOUNG = Work(
    "Westfall and Young, 1993",
    "Westfall PH, Young SS. Resampling-Based Multiple Testing: Examples and Methods for p-Value "
    "Adjustment. New York: Wiley; 1993.",
)
FACE = Work(
    "Xiao et al., 2016",
    "Xiao L, Zipunnikov V, Ruppert D, Crainiceanu C. Fast covariance estimation for "
    "high-dimensional functional data. Stat Comput. 2016;26:409-421.",
)
SMOOTHED_COVARIANCE = Work(
    "Yao, Müller and Wang, 2005",
    "Yao F, Müller HG, Wang JL. Functional data analysis for sparse longitudinal data. J Am Stat "
    "Assoc. 2005;100(470):577-590.",
)
