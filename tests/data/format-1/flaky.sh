awk -v a="$1" -v b="$2" 'BEGIN { if (b > 0.7) exit 3; print a, 1 - a + b }'
