"""Learning the parameters: likelihood, Gibbs sampling and particles."""
