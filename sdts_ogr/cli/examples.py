"""An example for each command's help. They run from a checkout, in this order."""

EXAMPLES = {
    "info": "sdts-ogr info data/mill-valley",
    "convert": "sdts-ogr convert data/mill-valley valley.gpkg --view features",
    "index": "sdts-ogr index data sheets.gpkg",
    "encode": "sdts-ogr encode data/stations.csv stations.zip --profile point --s-srs EPSG:4269",
    "validate": "sdts-ogr validate data/stations",
    "dump": "sdts-ogr dump data/stations/CTRLXREF.DDF",
    "install": "sdts-ogr install",
    "doctor": "sdts-ogr doctor",
    "uninstall": "sdts-ogr uninstall",
}
