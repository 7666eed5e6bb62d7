format: jb-book
root: index
parts:
  - caption: First models
    chapters:
      - file: chapters/01-bayes-rule
      - file: chapters/02-local-level
      - file: chapters/03-dynamic-regression
  - caption: The general model
    chapters:
      - file: chapters/04-general-model
      - file: chapters/05-constant-models
      - file: chapters/06-superposition
      - file: chapters/07-trends
      - file: chapters/08-seasons
      - file: chapters/09-regression-and-transfer
      - file: chapters/10-case-studies
  - caption: When the model is wrong
    chapters:
      - file: chapters/11-intervention
      - file: chapters/12-multi-process
  - caption: Wider models
    chapters:
      - file: chapters/13-non-linear
      - file: chapters/14-counts
      - file: chapters/15-simulation
      - file: chapters/16-multivariate
  - caption: Background
    chapters:
      - file: chapters/17-round-off
  - caption: Learning the parameters
    chapters:
      - file: chapters/18-maximum-likelihood
      - file: chapters/19-gibbs
      - file: chapters/20-related-series
      - file: chapters/21-particles
  - caption: Further work
    chapters:
      - file: chapters/22-robust-filters
      - file: chapters/23-pulses-and-polls
      - file: chapters/24-adding-up
      - file: chapters/25-ignorance
      - file: chapters/26-bookings
      - file: chapters/27-survival-and-shares
  - caption: Lab
    chapters:
      - file: chapters/28-your-own-data
  - caption: Appendix
    chapters:
      - file: appendix/notation
      - file: appendix/glossary
      - file: appendix/sources
      - file: appendix/ledger
      - file: appendix/data
      - file: appendix/api
      - file: appendix/teaching
      - file: appendix/speed
