"""All zeros of a polynomial with integer coefficients, each inside a proved disk.

`isolate` approximates the zeros until they stand apart, by solving secular equations in double
precision (`secular`) whose weights come from multiprecision values (`evaluate`). Nothing rests on
that search: `certify` polishes what it found and proves the decimal disks in ball arithmetic.
"""
