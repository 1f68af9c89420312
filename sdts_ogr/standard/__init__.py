"""The standard as data. The decoder, the encoder and the validator all read these declarations."""
