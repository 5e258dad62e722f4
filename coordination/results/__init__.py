"""What a study returns, and the sentences, plots and previews that studies share."""
