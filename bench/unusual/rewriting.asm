; B32 cannot load from memory, so its programs rewrite operands. This does it 256 times a repeat.
Start:
  LDY #@REPS@
  LDX #$1008          ; the operand of ADDB
Again:
  STA ,X
  ADDB #0
  ROLB
  INCA
  CMPA #0
  JNE #Again
  DECY
  CMPY #0
  JNE #Again
  END Start
