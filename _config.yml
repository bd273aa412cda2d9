title: Mean Vectors with Dropout
author: the mono_core developers
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [.venv, _build, build, .github, .hypothesis, ".*_cache", "**.ipynb_checkpoints"]

execute:
  execute_notebooks: force
  timeout: 600

bibtex_bibfiles: [book/references.bib]

parse:
  myst_enable_extensions: [colon_fence, deflist, dollarmath]

sphinx:
  local_extensions:
    book._ext: .
  config:
    # In full, to leave out Jupyter Book's sphinx_thebe, whose script fails on every page.
    extensions:
      - book._ext
      - jupyter_book
      - myst_nb
      - sphinx.ext.autodoc
      - sphinx.ext.napoleon
      - sphinx_book_theme
      - sphinx_comments  # unused, but Jupyter Book sets its options
      - sphinx_copybutton
      - sphinx_exercise
      - sphinx_external_toc
      - sphinx_multitoc_numbering
      - sphinx_proof
      - sphinx_togglebutton
      - sphinxcontrib.bibtex
      # Serves MathJax from the site itself, so that no page asks another host for anything.
      - sphinx-mathjax-offline
    language: en
    myst_heading_anchors: 2  # so that a link can name a section, as on GitHub
    bibtex_reference_style: author_year
    bibtex_default_style: plain
    html_static_path: [book/_static]
    html_css_files: [book.css, [print.css, {media: print}]]
    html_js_files: [drawer.js, print.js, scrolling.js]
    mathjax3_config: {options: {menuOptions: {settings: {inTabOrder: false}}}}
    html_context: {default_mode: auto}  # or the theme logs an error on every page
    html_theme_options:
      home_page_in_toc: true
      show_toc_level: 2  # so that the API page's contents list its calls
      use_download_button: true
      use_repository_button: false
    # A solution's title is its button, so it must not also be a link to the exercise.
    exercise_style: solution_follow_exercise
    search_subjects:
      book/welcome: [install, installation, download]
      book/01_dropout: [monotone, missing at random, complete cases, MCAR, MAR]
      book/03_one_sample: [paired]
      book/06_k_samples: [MANOVA, Wilks]
      book/07_comparisons: [multiple comparisons, Bonferroni]
      book/10_intraclass: [repeated measures]
      book/12_checks: [Little's test, normality]
      book/13_planned: [mixed model, MMRM, REML, Kenward-Roger, covariates, repeated measures]
      book/14_gaps: [covariance structure, Behrens-Fisher]
      book/15_treatment: [treatment effect, estimand, jackknife]
      book/16_unseen: [sensitivity analysis, tipping point, multiple imputation, MNAR]
      book/17_planning: [sample size, power]
      book/textbook: [homework, Hotelling, paired, confidence ellipse, summary statistics, Box's M,
        MANOVA, Wilks, repeated measures, profile analysis, ANCOVA, analysis of covariance]
    autodoc_member_order: bysource
    autodoc_typehints: none
    default_role: code
    napoleon_use_ivar: true
    napoleon_use_param: false
    napoleon_use_rtype: false
    nb_merge_streams: true
    nb_execution_show_tb: true
