"""`odograph stream`: links give bytes, decoders rows, and each device's rows feed its tracker."""
