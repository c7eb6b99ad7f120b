# How many of each dimension's first unit make one of the others.
length:
  m: 1
  km: 1000
  ft: 0.3048
  mi: 1609.344
mass:
  kg: 1
  g: 0.001
  oz: 0.028349523125
  lb: 0.45359237
volume:
  l: 1
  ml: 0.001
  cup: 0.2365882365
  gal: 3.785411784
