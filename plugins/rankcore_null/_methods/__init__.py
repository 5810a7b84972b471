"""Each way to a p-value, as a component and the null distribution that it gives."""
