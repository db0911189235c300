"""One formula's value, by pyOpenVBA's evaluator of Excel's language. Only this folder imports it."""
