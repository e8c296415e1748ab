"""The works that a methods paragraph can cite."""

# How the paragraph cites each, and its reference.
_WORKS = {
    "Meyer": "Meyer MJ. Sign and signed rank tests for paired functions. Manuscript, Department of "
    "Mathematics and Statistics, Georgetown University.",
    "Brunner and Munzel, 2000": "Brunner E, Munzel U. The nonparametric Behrens-Fisher problem: "
    "asymptotic theory and a small-sample approximation. Biom J. 2000;42(1):17-25.",
    "Cameron, Gelbach and Miller, 2008": "Cameron AC, Gelbach JB, Miller DL. Bootstrap-based "
    "improvements for inference with clustered errors. Rev Econ Stat. 2008;90(3):414-427.",
    "Koch, 1972": "Koch GG. The use of non-parametric methods in the statistical analysis of the "
    "two-period change-over design. Biometrics. 1972;28(2):577-584.",
    "Maris and Oostenveld, 2007": "Maris E, Oostenveld R. Nonparametric statistical testing of "
    "EEG- and MEG-data. J Neurosci Methods. 2007;164(1):177-190.",
    "Schuirmann, 1987": "Schuirmann DJ. A comparison of the two one-sided tests procedure and the "
    "power approach for assessing the equivalence of average bioavailability. J Pharmacokinet "
    "Biopharm. 1987;15(6):657-680.",
    "Westfall and Young, 1993": "Westfall PH, Young SS. Resampling-Based Multiple Testing: "
    "Examples and Methods for p-Value Adjustment. New York: Wiley; 1993.",
    "Xiao et al., 2016": "Xiao L, Zipunnikov V, Ruppert D, Crainiceanu C. Fast covariance "
    "estimation for high-dimensional functional data. Stat Comput. 2016;26:409-421.",
    "Yao, Müller and Wang, 2005": "Yao F, Müller HG, Wang JL. Functional data analysis for sparse "
    "longitudinal data. J Am Stat Assoc. 2005;100(470):577-590.",
}


def references(paragraph: str) -> list[str]:
    return sorted(work for citation, work in _WORKS.items() if citation in paragraph)
