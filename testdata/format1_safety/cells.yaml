time_unit: ns
cells:
  INV: {pins: [Y, A], area: 1, outputs: {Y: {function: "!A", delay: 1}}}
  OR2: {pins: [Y, A, B], area: 3, outputs: {Y: {function: "A | B", delay: 2}}}
  NOR2: {pins: [Y, A, B], area: 2, outputs: {Y: {function: "!(A | B)", delay: 2}}}
  NAND2: {pins: [Y, A, B], area: 2, outputs: {Y: {function: "!(A & B)", delay: 2}}}
  C2: {pins: [Y, A, B], area: 5, outputs: {Y: {up: "A & B", down: "!A & !B", delay: 5}}}
