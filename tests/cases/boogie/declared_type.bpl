// flags: --init cache.full=false
type Key;
function $hash'(Key): int;
var cache.full: bool;
var cache.key: Key;
var cache.value: int;
// invariant: cache.full ==> cache.value = $hash'(cache.key)

procedure Hash#Cached(k: Key) returns (r: int) // expect: pure
  modifies cache.full, cache.key, cache.value;
{
  /* Comments /* nest */ in Boogie. */
  if (!cache.full || cache.key != k) { cache.full, cache.key, cache.value := true, k, $hash'(k); }
  r := cache.value;
}
\end{lstlisting}
