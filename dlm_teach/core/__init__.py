"""The model, the cycle, and the filter, forecasts and smoother that loop over it."""
