"""From a brief to a result: the study of its light, the search, and the evaluation."""
