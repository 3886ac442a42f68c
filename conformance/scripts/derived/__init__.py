"""The families of cases in conformance/derived/, and the model of plans that they share."""
