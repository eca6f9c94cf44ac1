{
  print "mass =", $1 * (1 + $2 / 10) + $3 / 10000 + $4
  print "sag =", 100 / ($1 * $1 * (1 + $2)) / (1 + $4) > "plate.out"
  print "stress =", 200 / $1 > "plate.out"
}
