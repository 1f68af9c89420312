"""`python -m sdts_ogr` is the `sdts-ogr` command."""

from .cli import main

if __name__ == "__main__":
    main()
