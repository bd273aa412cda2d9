format: jb-book
root: book/welcome
parts:
  - caption: Foundations
    numbered: 1
    chapters:
      - file: book/01_dropout
      - file: book/02_likelihood
  - caption: Mean vectors
    numbered: 1
    chapters:
      - file: book/03_one_sample
      - file: book/04_exact
      - file: book/05_two_samples
      - file: book/06_k_samples
      - file: book/07_comparisons
  - caption: Structured models
    numbered: 1
    chapters:
      - file: book/08_submean
      - file: book/09_submean_k
      - file: book/10_intraclass
  - caption: When the assumptions fail
    numbered: 1
    chapters:
      - file: book/11_informative
      - file: book/12_checks
  - caption: The general model
    numbered: 1
    chapters:
      - file: book/13_planned
      - file: book/14_gaps
      - file: book/15_treatment
      - file: book/16_unseen
  - caption: Practice
    numbered: 1
    chapters:
      - file: book/17_planning
      - file: book/18_report
  - caption: Short answers
    chapters:
      - file: book/recipes
  - caption: For a course
    chapters:
      - file: book/background
      - file: book/textbook
      - file: book/projects
      - file: book/teachers
  - caption: Reference
    chapters:
      - file: book/which_test
      - file: book/notation
      - file: book/published
      - file: book/errata
      - file: book/api
      - file: book/files
      - file: book/speed
      - file: book/contributing
      - file: book/bibliography
