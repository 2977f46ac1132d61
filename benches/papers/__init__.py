"""The experiments of the five papers that Strandline implements, beside their published figures."""
