"""One folder for each study: its computation, result, sentences, charts and command."""
