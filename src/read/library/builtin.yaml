# The built-in cells. They have functions only: delays come from a library entry or from SDF.
# The output is the first pin. R resets to 0 and S sets to 1; RN and SN do so when low.
cells:
  INV: {pins: [Y, A], outputs: {Y: {function: "!A"}}}
  BUF: {pins: [Y, A], outputs: {Y: {function: "A"}}}
  AND2: {pins: [Y, A, B], outputs: {Y: {function: "A & B"}}}
  AND3: {pins: [Y, A, B, C], outputs: {Y: {function: "A & B & C"}}}
  AND4: {pins: [Y, A, B, C, D], outputs: {Y: {function: "A & B & C & D"}}}
  OR2: {pins: [Y, A, B], outputs: {Y: {function: "A | B"}}}
  OR3: {pins: [Y, A, B, C], outputs: {Y: {function: "A | B | C"}}}
  OR4: {pins: [Y, A, B, C, D], outputs: {Y: {function: "A | B | C | D"}}}
  NAND2: {pins: [Y, A, B], outputs: {Y: {function: "!(A & B)"}}}
  NAND3: {pins: [Y, A, B, C], outputs: {Y: {function: "!(A & B & C)"}}}
  NAND4: {pins: [Y, A, B, C, D], outputs: {Y: {function: "!(A & B & C & D)"}}}
  NOR2: {pins: [Y, A, B], outputs: {Y: {function: "!(A | B)"}}}
  NOR3: {pins: [Y, A, B, C], outputs: {Y: {function: "!(A | B | C)"}}}
  NOR4: {pins: [Y, A, B, C, D], outputs: {Y: {function: "!(A | B | C | D)"}}}
  XOR2: {pins: [Y, A, B], outputs: {Y: {function: "A ^ B"}}}
  XOR3: {pins: [Y, A, B, C], outputs: {Y: {function: "A ^ B ^ C"}}}
  XNOR2: {pins: [Y, A, B], outputs: {Y: {function: "!(A ^ B)"}}}
  XNOR3: {pins: [Y, A, B, C], outputs: {Y: {function: "!(A ^ B ^ C)"}}}

  # C-elements. N inverts the output; P only helps it rise, and M only helps it fall.
  C2: {pins: [Y, A, B], outputs: {Y: {up: "A & B", down: "!A & !B"}}}
  C3: {pins: [Y, A, B, C], outputs: {Y: {up: "A & B & C", down: "!A & !B & !C"}}}
  C4: {pins: [Y, A, B, C, D], outputs: {Y: {up: "A & B & C & D", down: "!A & !B & !C & !D"}}}
  C2N: {pins: [Y, A, B], outputs: {Y: {up: "!A & !B", down: "A & B"}}}
  C2R: {pins: [Y, A, B, R], outputs: {Y: {up: "A & B & !R", down: "!A & !B | R"}}}
  C2S: {pins: [Y, A, B, S], outputs: {Y: {up: "A & B | S", down: "!A & !B & !S"}}}
  C2RN: {pins: [Y, A, B, RN], outputs: {Y: {up: "A & B & RN", down: "!A & !B | !RN"}}}
  C2SN: {pins: [Y, A, B, SN], outputs: {Y: {up: "A & B | !SN", down: "!A & !B & SN"}}}
  C3N: {pins: [Y, A, B, C], outputs: {Y: {up: "!A & !B & !C", down: "A & B & C"}}}
  C3R: {pins: [Y, A, B, C, R], outputs: {Y: {up: "A & B & C & !R", down: "!A & !B & !C | R"}}}
  C3S: {pins: [Y, A, B, C, S], outputs: {Y: {up: "A & B & C | S", down: "!A & !B & !C & !S"}}}
  C3RN: {pins: [Y, A, B, C, RN], outputs: {Y: {up: "A & B & C & RN", down: "!A & !B & !C | !RN"}}}
  C3SN: {pins: [Y, A, B, C, SN], outputs: {Y: {up: "A & B & C | !SN", down: "!A & !B & !C & SN"}}}
  C1P: {pins: [Y, A, P], outputs: {Y: {up: "A & P", down: "!A"}}}
  C1M: {pins: [Y, A, M], outputs: {Y: {up: "A", down: "!A & !M"}}}
  C1PM: {pins: [Y, A, P, M], outputs: {Y: {up: "A & P", down: "!A & !M"}}}
  C2P: {pins: [Y, A, B, P], outputs: {Y: {up: "A & B & P", down: "!A & !B"}}}
  C2M: {pins: [Y, A, B, M], outputs: {Y: {up: "A & B", down: "!A & !B & !M"}}}

  # The 27 NCL gates. THmnWxy rises when m of its n inputs are high, A counting x and B counting y.
  TH12: {pins: [Y, A, B], outputs: {Y: {up: "A | B", down: "!A & !B"}}}
  TH22: {pins: [Y, A, B], outputs: {Y: {up: "A & B", down: "!A & !B"}}}
  TH13: {pins: [Y, A, B, C], outputs: {Y: {up: "A | B | C", down: "!A & !B & !C"}}}
  TH23: {pins: [Y, A, B, C], outputs: {Y: {up: "A & B | A & C | B & C", down: "!A & !B & !C"}}}
  TH33: {pins: [Y, A, B, C], outputs: {Y: {up: "A & B & C", down: "!A & !B & !C"}}}
  TH23W2: {pins: [Y, A, B, C], outputs: {Y: {up: "A | B & C", down: "!A & !B & !C"}}}
  TH33W2: {pins: [Y, A, B, C], outputs: {Y: {up: "A & B | A & C", down: "!A & !B & !C"}}}
  TH14: {pins: [Y, A, B, C, D], outputs: {Y: {up: "A | B | C | D", down: "!A & !B & !C & !D"}}}
  TH24: {pins: [Y, A, B, C, D], outputs: {Y: {up: "A & B | A & C | A & D | B & C | B & D | C & D", down: "!A & !B & !C & !D"}}}
  TH34: {pins: [Y, A, B, C, D], outputs: {Y: {up: "A & B & C | A & B & D | A & C & D | B & C & D", down: "!A & !B & !C & !D"}}}
  TH44: {pins: [Y, A, B, C, D], outputs: {Y: {up: "A & B & C & D", down: "!A & !B & !C & !D"}}}
  TH24W2: {pins: [Y, A, B, C, D], outputs: {Y: {up: "A | B & C | B & D | C & D", down: "!A & !B & !C & !D"}}}
  TH34W2: {pins: [Y, A, B, C, D], outputs: {Y: {up: "A & B | A & C | A & D | B & C & D", down: "!A & !B & !C & !D"}}}
  TH44W2: {pins: [Y, A, B, C, D], outputs: {Y: {up: "A & B & C | A & B & D | A & C & D", down: "!A & !B & !C & !D"}}}
  TH34W3: {pins: [Y, A, B, C, D], outputs: {Y: {up: "A | B & C & D", down: "!A & !B & !C & !D"}}}
  TH44W3: {pins: [Y, A, B, C, D], outputs: {Y: {up: "A & B | A & C | A & D", down: "!A & !B & !C & !D"}}}
  TH24W22: {pins: [Y, A, B, C, D], outputs: {Y: {up: "A | B | C & D", down: "!A & !B & !C & !D"}}}
  TH34W22: {pins: [Y, A, B, C, D], outputs: {Y: {up: "A & B | A & C | A & D | B & C | B & D", down: "!A & !B & !C & !D"}}}
  TH44W22: {pins: [Y, A, B, C, D], outputs: {Y: {up: "A & B | A & C & D | B & C & D", down: "!A & !B & !C & !D"}}}
  TH54W22: {pins: [Y, A, B, C, D], outputs: {Y: {up: "A & B & C | A & B & D", down: "!A & !B & !C & !D"}}}
  TH34W32: {pins: [Y, A, B, C, D], outputs: {Y: {up: "A | B & C | B & D", down: "!A & !B & !C & !D"}}}
  TH54W32: {pins: [Y, A, B, C, D], outputs: {Y: {up: "A & B | A & C & D", down: "!A & !B & !C & !D"}}}
  TH44W322: {pins: [Y, A, B, C, D], outputs: {Y: {up: "A & B | A & C | A & D | B & C", down: "!A & !B & !C & !D"}}}
  TH54W322: {pins: [Y, A, B, C, D], outputs: {Y: {up: "A & B | A & C | B & C & D", down: "!A & !B & !C & !D"}}}
  THXOR0: {pins: [Y, A, B, C, D], outputs: {Y: {up: "A & B | C & D", down: "!A & !B & !C & !D"}}}
  THAND0: {pins: [Y, A, B, C, D], outputs: {Y: {up: "A & B | B & C | A & D", down: "!A & !B & !C & !D"}}}
  TH24COMP: {pins: [Y, A, B, C, D], outputs: {Y: {up: "(A | B) & (C | D)", down: "!A & !B & !C & !D"}}}

  # For NCL registers: an inverting TH12, and TH22 that resets to NULL or to DATA.
  TH12B: {pins: [Y, A, B], outputs: {Y: {function: "!(A | B)"}}}
  TH22N: {pins: [Y, A, B, R], outputs: {Y: {up: "A & B & !R", down: "!A & !B | R"}}}
  TH22D: {pins: [Y, A, B, S], outputs: {Y: {up: "A & B | S", down: "!A & !B & !S"}}}

  MUTEX: {pins: [g1, g2, r1, r2], mutex: {requests: [r1, r2], grants: [g1, g2]}}
