// flags: --method existential --no-infer
// With one key the function would exist.
type Key;
const first: Key;
var {:init false} started: bool;
procedure f(k: Key, n: int) returns (r: bool) modifies started; { // expect: not-proved
  if (n == 7) { call r := f(k, n); return; }
  r := started && k != first;
  started := true;
}
