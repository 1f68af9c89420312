"""Tables of coordinates, as surveyors and spreadsheets save them."""
