"""Every call of docs/reference.md, as lines of Python. `running.py` has the studies and helpers that they name."""

STUDY = "data rows_used notes"
LAYOUT = "cells constants account identities sets more_sets worth_filling"
JOINT = "covariates effects significant_covariates significant_effects significant_at"
RANKING = f"{JOINT} single_dropping"
FIT = (
    "coefficients equation effects sums_of_squares residual_ss residual_df s r_squared condition_number predicted "
    "residuals missing_cells"
)
ANOVA = "table expected_mean_squares variance_components"
VARIATES = "roots raw_weights standardised_weights structure extension"
CANONICAL = f"{VARIATES} correlations tests covariate_weights simple partial multiple"
FACTORS = "loadings uniquenesses factor_correlations residual_correlations tests scree scores extension"
VERDICT = "effects table adequate_models answer"
PAIRS = "table adjustment letters sed lsd cv"
UNITS = "table strata variance_components unit_effects"
SUBJECTS = "table strata sphericity covariance"
MATRICES = "hypothesis error scaled_hypothesis error_correlations"
ROTATED = "structure weighted_structure rotation_matrix"

CLASSES = {
    "Verdict": "trial.verdict()",
    "Description": "trial.describe()",
    "Layout": "trial.layout",
    "Ranking": "trial.rank()",
    "SetComparison": "confounded.compare_sets()",
    "Fit": "trial.fit()",
    "ChiSquareCheck": "wb.sample('strong_effects').fit().chi_square",
    "Anova": "trial.anova()",
    "TypeComparison": "trial.compare_types()",
    "CellWeights": "trial.anova().hypothesis('A')",
    "Components": "trial.anova().components('B')",
    "Means": "trial.means('B')",
    "Comparisons": "trial.means('B').pairs()",
    "Contrasts": "trial.means('A').contrast([1, -1])",
    "Slopes": "sloped.slopes('x', 'B')",
    "StepwisePolynomial": "sloped.polynomial('x')",
    "Checks": "trial.checks()",
    "Manova": "pair.manova()",
    "ManovaChecks": "pair.manova().checks()",
    "Discriminant": "pair.manova().discriminant('B')",
    "Reduction": "pair.manova().reduce('B')",
    "Canonical": "halves.canonical()",
    "FactorAnalysis": "six.factor_analysis(1, method='pca')",
    "JointRanking": "pair.rank_jointly()",
    "Tabulated": "trial.means(['A', 'B']).simple_effects('A')",
}

FORMULAS = [
    *("y ~ A + B", "y1 + y2 ~ A", "cbind(y1, y2) ~ A", "y ~ A + B + A:B", "y ~ A * B", "y ~ (A + B + C)^2 - A:B"),
    *("y ~ A / B", "y ~ A + B %in% A", "y ~ A + A:B"),
    *("y ~ A * B + (1 | block/A)", "y ~ A * B + (1 | block) + (1 | block:A)", "y ~ A * B + Error(block/A)"),
    *("log(y) ~ A", "log10(y) ~ A", "log2(y) ~ A", "sqrt(y) ~ A", "1/y ~ A", "y ~ log(x)"),
    *("y ~ x + x^2", "y ~ x + I(x^2)", "y ~ poly(x, 2)", "y ~ x * A", "y ~ A - 1", "y ~ A + 0"),
    *("`dry weight (g)` ~ A", 'Q("dry weight (g)") ~ A', "`Dry Weight (g)` ~ a"),
]

TRIAL = "plots.csv 'y ~ A * B'"
VISITS = "visits.csv 'pain ~ therapy * C(week)' --subject patient"
COMMANDS = [
    "verdict weight_gain",
    "verdict covariance --response y2 --order 1 --alpha 0.2 --format json",
    "verdict sample_data/weight_gain.csv 'gain ~ sex * wheat * litter' --exclude 5 --log --format csv",
    "verdict saved.json --format csv",
    f"verdict {TRIAL} --welch --format csv",
    f"verdict {TRIAL} --robust --order 1 --format csv",
    f"rank {TRIAL} --alpha 0.1 --alpha 0.01 --alpha 0.001 --weights w --format json",
    f"anova {TRIAL} --counts w --alpha 0.1 --format csv",
    f"anova {TRIAL} --welch --format text",
    "anova weight_gain --type 4 --format csv",
    "anova plots.csv 'y ~ A * B + (1 | block/A)' --format csv",
    f"anova {VISITS} --covariance symmetric --denominator satterthwaite --format csv",
    f"anova {VISITS} --covariance unstructured --denominator kenward-roger --format csv",
    "anova plots.xlsx 'y ~ A' --sheet second --format csv",
    "anova untidy.csv 'mass ~ kind' --encoding utf-8 --separator ';' --decimal , --header 2 --units-row --totals "
    "--merge-levels --format csv",
    "anova gappy.csv 'mass ~ kind' --missing -9 --fill-down --format csv",
    "anova gappy.csv 'mass ~ kind' --no-fill-down --no-units-row --no-totals --no-merge-levels --format csv",
    "anova gappy.csv 'mass ~ kind' --cells A1:B --accounting --format csv",
    "anova gappy.csv 'mass ~ kind' --no-accounting --format csv",
    "anova weight_gain --response loss",
]

RESULTS = {
    "gain": STUDY,
    "wb.Study.guess(cells.data).anova()": "table",
    "gain.replace(order=1, levels={'sex': ['F', 'M']})": "rows_used notes",
    "wb.Study.from_formula('y1 + y2 ~ x1 * C(B) + poly(x2, 2) + C(A, Poly)', ancova.data).anova('y2')": "table",
    "wb.Study.from_formula('rounds ~ C(method) * (C(group) / C(team))', guns.data, random='team').anova()": ANOVA,
    "wb.Study.from_formula('gain ~ (sex + wheat + litter)^2 - sex:litter', gain.data).anova()": "table",
    "wb.Study.from_cells(published).anova()": "table",
    "wb.Study.from_cells(published[['diet', 'n', 'mean']], error_ms=4).means('diet')": "table",
    "wb.Study.from_cells(published[['diet', 'n']]).layout": LAYOUT,
    "reloaded(guns).anova()": ANOVA,
    "wb.Workbench(gain, panels='cells').study": "rows_used",
    "gain.layout": LAYOUT,
    "confounded.layout": LAYOUT,
    "wb.sample('aliased').layout": LAYOUT,
    "gain.rank()": RANKING,
    "gain.rank(alpha=(0.1, 0.01)).step(5)": FIT,
    "confounded.rank(confounded_set=2)": RANKING,
    "confounded.rank(confounded_set=['A[2]:C[1]'])": RANKING,
    "wb.sample('aliased').rank()": RANKING,
    "wb.sample('ballistic').rank(admissibility='relaxed')": RANKING,
    "wb.sample('pooled_effects').rank(pooling='classic')": RANKING,
    "wb.sample('incomplete_blocks').rank()": RANKING,
    "ancova.rank('y2')": RANKING,
    "ancova.rank().companions['y1']": "effects",
    "ancova.rank().step(2, covariates=True)": "coefficients",
    "guns.rank()": RANKING,
    "confounded.compare_sets(alpha=0.01)": "table best_sets most_probable",
    "confounded.compare_sets().rankings[3]": "effects",
    "gain.fit(effects=['sex', 'wheat', 'litter'], coding='sum')": FIT,
    "gain.fit()": "coefficients missing_cells",
    "cells.fit(coding={'A': 'first', 'B': [[1, 1], [-1, 1], [0, -2]]})": "coefficients",
    "cells.fit(coding='helmert')": "coefficients",
    "cells.fit(coding='polynomial')": "coefficients",
    "wb.sample('chemical_yield').fit()": FIT,
    "wb.sample('strong_effects').fit().chi_square": "statistic df p groups",
    "gain.anova(type=1, order=['litter', 'wheat'])": ANOVA,
    "gain.anova(pool='sex:wheat:litter')": "table",
    "gain.anova(type=3)": "table",
    "gain.anova(type=3).hypothesis('wheat')": "table",
    "ancova.anova('y2', type=3)": "table",
    "wb.sample('unequal_groups').anova(robust=True)": "table",
    "gain.replace(order=1).anova(type=3, robust=True)": "table",
    "guns.anova(convention='restricted')": ANOVA,
    "lost_guns.anova(type=1)": ANOVA,
    "lost_guns.anova(type=3, convention='restricted')": ANOVA,
    "lost_guns.anova().components('group')": "table",
    "doses.anova().components('A:B')": "table",
    "doses.anova().components('A:B', 'polynomial').regroup('A')": "table",
    "cells.compare_types()": "table",
    "lost_guns.compare_types()": "table",
    "trial.compare_types(order='B')": "table",
    "gain.means(['wheat', 'sex'])": "table",
    "gain.means(['wheat', 'litter']).simple_effects('wheat')": "table",
    "ancova.replace(order=1).means('B', 'y2')": "table",
    "lost_guns.means('group')": "table",
    "lost_guns.means(['method', 'group']).pairs(within='group')": "table",
    "lost_guns.means('group').contrast([[1, -1, 0], [1, 1, -2]])": "table joint",
    "cells.means('B').pairs()": "table",
    "cells.means('B').pairs('holm')": "table",
    "cells.means('B').pairs('bonferroni', control=1)": "table",
    "cells.means('B').pairs('scheffe')": "table",
    "cells.means(['A', 'B']).pairs('none', within='A')": "table",
    "cells.means('B').pairs(control=1)": "table",
    "cells.means(['A', 'B']).contrast({'gap': {(1, 1): 1, (2, 1): -1}, 'sum': {(1, 2): 1, (2, 2): 1}})": "table joint",
    "cells.means(['A', 'B']).interaction_contrast({'A': [1, -1], 'B': [1, 0, -1]})": "table joint",
    "cells.means(['A', 'B']).simple_effects('B')": "table",
    "doses.polynomial('B', degree=2)": "table",
    "doses.polynomial('B').fit(2)": "coefficients equation",
    "ancova.checks()": "table influential influence",
    "wb.sample('unequal_groups').checks()": "table influence",
    "six.manova()": "table univariate variance_reduction",
    "six.manova(type=3, join=['A', 'B'], transform='differences')": "table",
    "six.manova(transform={'ends': [1, 0, 0, 0, 0, -1]}, error='A:B')": "table",
    "ancova.manova(adjustment='error')": "table",
    "six.manova().beyond('A')": "table",
    "pair.manova().checks()": "table",
    "six.manova(extend='v6').discriminant('A')": f"{VARIATES} groups",
    "ancova.replace(order=1).manova().discriminant('B', n=2, rotation='varimax')": f"{VARIATES} groups",
    "ancova.manova().components('B')": "table",
    "six.manova().reduce('A')": "table kept",
    "six.manova().interaction_table('A:B')": "table",
    "halves.canonical(partial='v6', n=2, rotation='varimax')": CANONICAL,
    "halves.canonical(separate_slopes=True)": "correlations tests",
    "halves.canonical().homogeneity": "table",
    "halves.canonical().reduce('elimination')": "table kept",
    "six.factor_analysis(2, method='pca', rotation='promax', kaiser=False, extend='v6')": FACTORS,
    "six.factor_analysis(1)": FACTORS,
    "six.factor_analysis(2, method='image', rotation='centroids', groups={'p': ['v1', 'v2'], 'q': 'v5'})": "loadings",
    "six.rank_jointly(alpha=0.1)": JOINT,
    "six.rank_jointly().step(2, 'v3')": "coefficients",
    # The verdict and the descriptives.
    "gain.verdict()": VERDICT,
    "ancova.replace(order=1).verdict('y2', alpha=0.1)": VERDICT,
    "confounded.verdict()": VERDICT,
    "fraction.verdict()": VERDICT,
    "guns.verdict()": VERDICT,
    "split.verdict()": VERDICT,
    "visits.verdict()": VERDICT,
    "welch.verdict()": VERDICT,
    "hc3.verdict()": VERDICT,
    "weighted.verdict()": VERDICT,
    "counted.verdict()": VERDICT,
    "trial.replace(alpha=0.001).verdict()": VERDICT,
    "gain.describe(['sex', 'wheat'])": "table",
    "ancova.describe([], 'y2')": "table",
    "logged.describe()": "table original_scale",
    "visits.describe('week')": "table",
    "counted.describe()": "table",
    "wb.Study.from_cells(published).describe()": "table",
    # The model's arguments.
    "wb.Study(plots, 'y', ['A', 'B'], blocks='block', covariates='x', degree=2, drop='A:B').anova()": "table overall",
    "wb.Study(plots, 'y', ['A', 'dose'], quantitative='dose', coded=True, drop='A:dose^*').fit()": "coefficients",
    "wb.Study(plots, 'y', factors='A', covariates='x', coded=0.5, order=0, add=['A', 'x:A']).fit()": "coefficients",
    "trial.replace(order=1, add='A[a1]:B[b2]').anova()": "table",
    "trial.replace(pooled='A:B').anova()": "table",
    "wb.Study(guns.data, 'rounds', ['group', 'team'], nested={'team': 'group'}, random='team').anova()": ANOVA,
    "guns.replace(convention='restricted').means('method').pairs()": "table",
    "wb.Study.from_cells(summarised, 'm', 'diet', n='size', variance='v').anova()": "table",
    "wb.Study.from_cells(summarised, 'm', 'diet', n='size', sd='v').anova()": "table",
    "wb.Study.from_cells(summarised, 'm', 'diet', n='size', se='v', robust='welch').anova()": "table",
    "wb.Study.guess(split.data)": "rows_used notes",
    "wb.Study.guess(visits.data).anova()": "table",
    "reloaded(lost_visits).anova()": "table",
    "reloaded(welch).anova()": "table",
    "fraction.layout": "skeleton aliases resolution defining_relation",
    "split.layout": "skeleton",
    # Unequal variances, weights and counts.
    "welch.anova()": "table",
    "welch.anova(robust=False)": "table",
    "trial.anova(type=3, robust='welch')": "table",
    "welch.means('B')": "table",
    "welch.means('B').pairs()": PAIRS,
    "welch.means('B').pairs(control='b1')": "table adjustment",
    "welch.means('B').contrast([[1, -1, 0], [1, 1, -2]])": "table joint",
    "welch.means(['A', 'B']).simple_effects('B')": "table",
    "hc3.anova()": "table",
    "hc3.means('B')": "table",
    "hc3.means('B').pairs()": PAIRS,
    "hc3.anova().components('B')": "table",
    "weighted.anova()": "table overall",
    "weighted.fit()": "coefficients weighted_residuals covariance design",
    "weighted.means('B').pairs()": "table",
    "counted": "rows_used notes",
    "counted.anova()": "table overall",
    "counted.means('B')": "table",
    # Units and subjects.
    "split.anova()": UNITS,
    "split.means('irrigation')": "table",
    "split.means('irrigation').pairs()": PAIRS,
    "split.means(['irrigation', 'variety']).simple_effects('variety')": "table",
    "split.rank()": "effects significant_effects",
    "split.fit(effects=['irrigation', 'variety'])": "coefficients",
    "split.checks()": "table box_cox",
    "split.replace(denominator='satterthwaite').anova(type=3)": "table",
    "split.means('variety').contrast([1, -1, 0, 0])": "table",
    "visits.anova()": SUBJECTS,
    "visits.replace(covariance='symmetric').anova()": SUBJECTS,
    "visits.replace(covariance='unstructured').anova()": SUBJECTS,
    "visits.means('week').pairs('holm')": "table",
    "lost_visits": "rows_used notes",
    **{
        f"lost_visits.replace(covariance={covariance!r}, denominator={denominator!r}).{call}": names
        for covariance in ("unstructured", "symmetric")
        for denominator in ("kenward-roger", "satterthwaite")
        for call, names in {"anova()": "table covariance", "means('therapy').pairs()": "table"}.items()
    },
    "balanced.anova()": UNITS,
    "balanced.verdict()": VERDICT,
    "balanced.means(['A', 'B']).pairs('none', within='B')": "table",
    "wb.Study(plots, 'y', ['A', 'B'], subject='A:block').anova()": "table",
    # Type IV, letters, slopes and the original scale.
    "gain.anova(type=4)": "table",
    "wb.sample('missing_values').anova(type=4)": "table",
    "gain.anova(type=4).hypothesis('wheat')": "table",
    "ancova.compare_types('y2')": "table",
    "trial.means('B').pairs('tukey')": PAIRS,
    "trial.means('B').with_letters()": "table",
    "trial.means(['A', 'B']).with_letters('none', within='A')": "table",
    "logged.means('B')": "table original_scale",
    "logged.means('B').pairs()": "table",
    "sloped.means('B', at={'x': 4})": "table",
    "sloped.slopes('x', 'B', 'y')": "table",
    "sloped.slopes('x', 'B').pairs()": "table adjustment",
    "sloped.slopes('x', 'B').pairs('bonferroni', control='b1')": "table",
    "sloped.slopes('x', ['A', 'B']).pairs('none', within='A')": "table",
    # The remaining arguments and attributes.
    "gain.rank().candidates()": "table",
    "ancova.rank().candidates(covariates=True)": "table",
    "confounded.compare_sets('y', admissibility='relaxed', pooling='classic')": "table",
    "ancova.fit('y2', effects=['B', 'x1'])": "coefficients",
    "ancova.polynomial('x1', 'y2', degree=2)": "table orthogonal_polynomials conversion",
    "ancova.checks('y2')": "table spread box_cox",
    "trial.checks()": "table spread box_cox drawable",
    "six.manova(type=1, order='B')": "table cell_statistics error_correlations",
    "six.manova().design_correlations('A')": "table",
    "six.manova().matrices('A')": MATRICES,
    "pair.manova().discriminant('B', n=2, rotation='varimax', rotate_by='indirect')": ROTATED,
    "pair.manova().discriminant('B', n=2, rotation='centroids', groups={'p': 'y1', 'q': 'y2'})": "structure",
    "halves.canonical()": (
        "slopes standardised_slopes variable_correlations standard_deviations covariate_standardised_weights "
        "covariate_structure covariate_multiple"
    ),
    "halves.canonical().matrices": MATRICES,
    "halves.canonical().covariate_matrices": MATRICES,
    "halves.canonical(extend='v3', n=2, rotation='varimax', rotate_by='indirect')": "extension rotation_matrix",
    "halves.canonical(n=2, rotation='centroids', groups={'p': 'v1', 'q': 'v2'})": "structure",
    "halves.canonical(beyond='v4')": "correlations tests",
    "six.factor_analysis(2, method='principal_factors', rotation='varimax', communalities=[0.5] * 6)": (
        "loadings communalities score_weights rotation_matrix correlations standard_deviations"
    ),
    "six.factor_analysis(2, method='image')": "images anti_images",
    "confounded.replace(data=two_responses, responses=['y', 'z']).rank_jointly(admissibility='relaxed', "
    "confounded_set=2)": "effects",
    "six.rank_jointly().candidates()": "table",
}

VALUES = [
    "gain.layout.margin(['sex', 'wheat'])",
    "gain.layout.marks('sex:wheat:litter')",
    "[each.leave_out for each in confounded.layout.sets]",
    "cells.fit().predict(pd.DataFrame({'A': [1, 2], 'B': [3, 1]}))",
    "wb.simulate({'A': 2, 'B': ['p', 'q']}, {'A': [0, 2], 'B': 0.5}, n=2, empty=[(1, 'p')], mean=5, sd=2, seed='x')",
    "wb.read_table(untidy)",
    "wb.read_table(untidy).attrs['notes']",
    "wb.read_table(untidy, encoding='utf-8', separator=';', decimal=',', header=2, totals=False, merge_levels=False)",
    "wb.read_table(untidy, units_row=False)",
    "refusal(lambda: gain.rank('loss'))",
    "refusal(lambda: gain.anova(type=7))",
    "refusal(lambda: wb.read_table(b'a;b\\n1;2\\n', decimal='x'))",
    "refusal(lambda: wb.read_table(b'a\\tb\\nx\\t1,234\\ny\\t2,345\\n'))",
    "shell('rank confounded --alpha 0.01 --confounded-set 2 --format json')",
    "shell('rank ballistic --admissibility relaxed --pooling classic --format csv')",
    "shell('rank weight_gain')",
    "shell('anova gun_loading --type 3 --format json')",
    "shell('anova covariance --response y2 --format markdown')",
    "shell('anova sample_data/cell_means.csv y~C(A)*C(B) --random A --format latex')",
    *(
        f"drawn({result}.plot({arguments}))"
        for result, kinds in {
            "gain.layout": ["", "'cells', factors=['sex', 'wheat']"],
            "gain.rank()": ["", "'ix', step=2", "'residuals', step=5"],
            "ancova.rank()": ["'path', covariates=True", "'covariate', name='x2'"],
            "cells.fit()": ["", "'fitted'", "'coefficients'"],
            "ancova.fit()": ["'quantiles'"],  # tied residuals would be ordered by a machine's rounding
            "cells.anova()": [""],
            "cells.anova().hypothesis('B')": ["'weights', df=2"],
            "cells.means(['B', 'A'])": [""],
            "cells.means('B').pairs()": [""],
            "six.manova().discriminant('A')": ["", "'structure'"],
            "halves.canonical()": [""],
            "six.factor_analysis(3, method='pca')": ["'loadings', x=2, y=3", "'scree'"],
            "gain.verdict()": ["'terms'", "'ix'"],
            "saturated.verdict()": ["'half_normal'"],
            "sloped.rank()": ["'fitted'", "'quantiles'", "'coefficients'"],
            "sloped.fit()": ["'residuals'", "'covariate', name='x'"],
            "split.anova()": ["'sizes'", "'units', unit='block'"],
            "trial.means('B')": ["'means'"],
            "trial.means('B').pairs()": ["'differences'", "'letters'"],
            "sloped.slopes('x', 'B')": ["'slopes'"],
            "six.manova().discriminant('B')": ["'groups'"],
            "halves.canonical(n=2)": ["'structure'"],
            "cells.describe()": ["'observations'"],
            "sloped.describe('A')": ["'covariate', name='x'"],
            "trial.replace(subject='A:block').describe()": ["'subjects'"],
            "sloped.checks()": ["'fitted'", "'quantiles'", "'influence'", "'residuals'"],
        }.items()
        for arguments in kinds
    ),
    *(f"parameters(wb.{name})" for name in ("read_table", "Study", "sample", "simulate", "load", "Workbench")),
    *(
        f"parameters(wb.Study.{name})"
        for name in (
            *("from_formula", "from_cells", "save", "report", "rank", "compare_sets", "fit", "anova", "compare_types"),
            *("means", "polynomial", "checks", "manova", "canonical", "factor_analysis", "rank_jointly"),
            *("guess", "replace", "verdict", "describe", "slopes"),
        )
    ),
    *(
        f"parameters(wb.{name})"
        for name in (
            *("Means.pairs", "Means.with_letters", "Slopes.pairs", "Anova.components", "Manova.discriminant"),
            *("Ranking.step", "JointRanking.step", "Means.save_plot"),
        )
    ),
    *(f"isinstance({result}, wb.{name})" for name, result in CLASSES.items()),
    "issubclass(wb.InputError, ValueError)",
    *(f"tested({formula!r})" for formula in FORMULAS),
    *(
        f"tested('y ~ {term}', plots.assign(x=plots.dose))"
        for term in ("C(x)", "factor(x)", "as.factor(x)", "C(x, Poly)", "C(x, Sum)")
    ),
    "tested('y ~ .', plots[['y', 'A', 'x']])",
    *(f"shell({command!r})" for command in COMMANDS),
    "written('notebooks lessons')",
    "written('report sample_data/cell_means.csv --output report.xlsx')",
    "written('report confounded --output report.html --type 3 --alpha 0.01 --admissibility relaxed --pooling classic "
    "--confounded-set 2')",
    "[reported(cells, ending) for ending in ('.html', '.xlsx')]",
    "wb.simulate({'A': 2}, n=2, response='mass', seed=1)",
    "wb.read_table(workbook(), sheet='second')",
    "wb.read_table(gappy, missing='-9', fill_down=True)",
    "wb.read_table(b'kind,mass,note\\na,(8.71),x\\nb,2.5,y\\nc,1,z\\n', cells='A1:B3', accounting=True)",
    "confounded.anova().shared",
    "sloped.checks().plot('box_cox').data[0].type",
    "trial.describe().suited_kinds",
    "look(trial.means('B').plot(title='T', x_label='X', y_label='Y', width_mm=85, height_mm=60))",
    "[is_grey(trial.means(['A', 'B']).plot(greyscale=grey)) for grey in (False, True)]",
]

LINES = VALUES + [
    f"{result}.{name}"
    for result, names in RESULTS.items()
    for name in dict.fromkeys([*names.split(), *([] if "rows_used" in names else ["summary", "notes"])])
]
