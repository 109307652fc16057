var {:init 0} calls: int;
procedure count() returns (r: int) modifies calls; requires calls == 0; { calls := calls + 1; r := calls; }
procedure {:entrypoint} f() returns (r: int) modifies calls; { free call r := count(); } // expect: impure
