; The stack machine counts down from 3.
; Watch the stack grow for an expression, and JZ jump back while the test gives 0.

PUSH #3 : STO n
.again
PUSH n : WRITE
PUSH n : PUSH #1 : SUB : STO n
PUSH n : PUSH #0 : EQ
JZ again
