//! Generates a correct cache around a random computation, and mutates it once or not at all.

use fastrand::Rng;

use super::random::{expression, pick};

/// `COMPUTE` leaves the value for `n` in `v`.
struct Design {
    globals: &'static str,
    body: &'static str,
    /// Forgets every entry.
    clear: Option<&'static str>,
    /// A true invariant, if `f` has one parameter and no setting.
    invariant: &'static str,
}

const DESIGNS: [Design; 17] = [
    Design {
        globals: "bool ok := false ; int key := 0 ; int val := 0 ;",
        body: "if ( ok && key == n ) { return val ; } COMPUTE ; key := n ; val := v ; ok := true ; return v ;",
        clear: Some("ok := false ;"),
        invariant: "! ok || val == f ( key )",
    },
    Design {
        globals: "int key := -1 ; int val := 0 ;",
        body: "if ( key != n ) { COMPUTE ; val := v ; key := n ; } return val ;",
        clear: Some("key := -1 ;"),
        invariant: "key == -1 || val == f ( key )",
    },
    Design {
        globals: "int memo [ ] := 0 ;",
        body: "if ( memo [ n ] == 0 ) { COMPUTE ; memo [ n ] := v ; } return memo [ n ] ;",
        clear: None,
        invariant: "forall k :: memo [ k ] == 0 || memo [ k ] == f ( k )",
    },
    Design {
        globals: "bool has [ ] := false ; int memo [ ] := 0 ; void forget ( int n ) { has [ n ] := false ; }",
        body: "if ( has [ n ] ) { return memo [ n ] ; } COMPUTE ; has [ n ] := true ; memo [ n ] := v ; return v ;",
        clear: None,
        invariant: "forall k :: ! has [ k ] || memo [ k ] == f ( k )",
    },
    Design {
        globals: "int tag [ ] := -1 ; int memo [ ] := 0 ;",
        body: "h := n % 2 ; if ( tag [ h ] == n ) { return memo [ h ] ; } COMPUTE ; tag [ h ] := n ; memo [ h ] := v ; return v ;",
        clear: Some("tag [ 0 ] := -1 ; tag [ 1 ] := -1 ;"),
        invariant: "true",
    },
    Design {
        globals: "int epoch := 1 ; int stamp [ ] := 0 ; int memo [ ] := 0 ;",
        body: "if ( stamp [ n ] != epoch ) { COMPUTE ; memo [ n ] := v ; stamp [ n ] := epoch ; } return memo [ n ] ;",
        clear: Some("epoch := epoch + 1 ;"),
        invariant: "forall k :: stamp [ k ] <= epoch",
    },
    Design {
        globals: "int memo [ ] := -1 ; private int get ( int n ) { return memo [ n ] ; } \
                  private void put ( int n , int v ) { memo [ n ] := v ; }",
        body: "v := get ( n ) ; if ( v != -1 ) { return v ; } COMPUTE ; put ( n , v ) ; return v ;",
        clear: None,
        invariant: "forall k :: memo [ k ] == -1 || memo [ k ] == f ( k )",
    },
    Design {
        globals: "int key := -1 ; int val := 0 ; int key2 := -1 ; int val2 := 0 ; int turn := 0 ;",
        body: "if ( key == n ) { return val ; } if ( key2 == n ) { return val2 ; } COMPUTE ; \
               if ( turn == 0 ) { key := n ; val := v ; } else { key2 := n ; val2 := v ; } turn := 1 - turn ; return v ;",
        clear: Some("key := -1 ; key2 := -1 ;"),
        invariant: "true",
    },
    Design {
        globals: "bool ok := false ; int memo [ ] := 0 ;",
        body: "if ( ! ok ) { j := 0 ; while ( j < 4 ) { memo [ j ] := j * j + 1 ; j := j + 1 ; } ok := true ; } \
               COMPUTE ; return v + memo [ n % 4 ] ;",
        clear: None,
        invariant: "true",
    },
    Design {
        globals: "int top := 0 ; int memo [ ] := 1 ;",
        body: "while ( top < n ) { top := top + 1 ; memo [ top ] := memo [ top - 1 ] + top ; } return memo [ n ] ;",
        clear: None,
        invariant: "top >= 0",
    },
    Design {
        globals: "bool has [ ] := false ; int memo [ ] := 0 ;",
        body: "if ( has [ n ] ) { return memo [ n ] ; } has [ n ] := true ; COMPUTE ; memo [ n ] := v ; return v ;",
        clear: None,
        invariant: "true",
    },
    Design {
        globals: "int memo [ ] := 0 ;",
        body: "if ( memo [ n ] != 0 ) { return memo [ n ] ; } j := 0 ; \
               while ( j < n ) { v := f ( j ) ; memo [ n ] := memo [ n ] + v ; j := j + 1 ; } return memo [ n ] ;",
        clear: None,
        invariant: "true",
    },
    Design {
        globals: "int top := 0 ; int val := 0 ;",
        body: "if ( n < top ) { top := 0 ; val := 0 ; } while ( top < n ) { val := val + top ; top := top + 1 ; } return val ;",
        clear: Some("top := 0 ; val := 0 ;"),
        invariant: "top >= 0",
    },
    Design {
        globals: "int memo [ ] := 0 ;",
        body: "j := n ; v := 0 ; while ( j != 0 ) { if ( memo [ j ] != 0 ) { v := v + memo [ j ] ; break ; } \
               v := v + j ; j := j - 1 ; } memo [ n ] := v ; return v ;",
        clear: None,
        invariant: "true",
    },
    Design {
        globals: "int top := 0 ; int tag [ ] := 0 ; int memo [ ] := 0 ;",
        body: "j := 0 ; while ( j < top && tag [ j ] != n ) { j := j + 1 ; } \
               if ( j < top ) { v := memo [ j ] ; } else { v := n * n ; if ( top < 2 ) { top := top + 1 ; } j := top - 1 ; } \
               while ( 0 < j ) { tag [ j ] := tag [ j - 1 ] ; memo [ j ] := memo [ j - 1 ] ; j := j - 1 ; } \
               tag [ 0 ] := n ; memo [ 0 ] := v ; return v ;",
        clear: Some("top := 0 ;"),
        invariant: "top >= 0",
    },
    Design {
        globals: "int memo [ ] := -1 ;",
        body: "if ( n % 4 == 1 ) { return n ; } h := n - 1 ; if ( memo [ n ] != -1 ) { h := memo [ n ] ; } \
               v := f ( h ) ; memo [ n ] := v ; return v ;",
        clear: None,
        invariant: "true",
    },
    // Its cache-free function does not terminate.
    Design {
        globals: "bool has [ ] := false ; int memo [ ] := 0 ;",
        body: "if ( has [ n ] ) { return memo [ n ] ; } COMPUTE ; memo [ n ] := v ; has [ n ] := true ; return f ( n ) + 0 ;",
        clear: None,
        invariant: "true",
    },
];

/// `A` and `B` are random expressions.
const COMPUTATIONS: [&str; 7] = [
    "v := A ;",
    "v := f ( n - 1 ) + A ;",
    "v := 0 ; v := f ( n - 1 ) ; v := v + A ;",
    "v := f ( n - 1 ) + f ( n - 2 ) ;",
    "if ( A < B ) { v := f ( n / 2 ) ; } else { v := A ; }",
    "v := 0 ; i := 0 ; while ( i < n ) { v := v + i + A ; i := i + 1 ; }",
    "v := B ; i := 0 ; while ( i < n ) { v := v + f ( i ) ; i := i + 1 ; }",
];

pub fn library(random: &mut Rng) -> String {
    let design = &DESIGNS[random.usize(..DESIGNS.len())];
    let mut text = format!("{} int hits := 0 ;", design.globals);
    let mut names = vec!["n"];
    if let Some(clear) = design.clear.filter(|_| random.u8(..3) == 0) {
        text += &format!(" input int rate := 2 ; void setRate ( int n ) {{ rate := n ; {clear} }}");
        names.push("rate");
    } else if random.u8(..4) == 0 {
        text += &format!(" invariant {} ;", design.invariant);
    }
    let count = pick(random, &["", "hits := hits + 1 ;"]);
    text +=
        &format!(" int f ( int n ) {{ if ( n <= 0 ) {{ return 1 ; }} {count} {} }}", design.body);
    let computation =
        pick(random, &COMPUTATIONS).replace('A', &format!("n + {}", expression(random, &names, 1)));
    let computation = computation.replace('B', &expression(random, &names, 1));
    let mut tokens: Vec<&str> = text.split_whitespace().collect();
    if random.u8(..4) != 0 {
        mutate(random, &mut tokens);
    }
    tokens.join(" ").replace("COMPUTE ;", &computation).replace("; ", ";\n")
}

fn mutate(random: &mut Rng, tokens: &mut Vec<&str>) {
    const ALIKE: [&[&str]; 6] = [
        &["n", "v", "key", "val", "hits", "top", "h", "i", "j", "key2", "val2", "epoch", "rate"],
        &["0", "1", "-1", "2", "4"],
        &["==", "!=", "<", "<="],
        &["&&", "||"],
        &["true", "false"],
        &["+", "-"],
    ];
    let starts: Vec<usize> =
        (1..tokens.len()).filter(|&at| matches!(tokens[at - 1], ";" | "{" | "}")).collect();
    let statement = |start: usize| {
        let end =
            start + tokens[start..].iter().position(|token| matches!(*token, ";" | "{" | "}"))?;
        (tokens[end] == ";" && !matches!(tokens[start], "int" | "bool" | "input" | "invariant"))
            .then_some(start..end + 1)
    };
    let statements: Vec<_> = starts.into_iter().filter_map(statement).collect();
    let (first, second) = (pick(random, &statements), pick(random, &statements));
    match random.u8(..4) {
        0 => drop(tokens.drain(first)),
        1 => {
            let moved: Vec<&str> = tokens.drain(first.clone()).collect();
            let to =
                if second.start > first.start { second.end - moved.len() } else { second.start };
            tokens.splice(to..to, moved);
        }
        _ => {
            let group = |token: &str| ALIKE.into_iter().find(|group| group.contains(&token));
            let is_declaration = |at: usize| matches!(tokens[at - 1], "int" | "bool");
            let places: Vec<usize> = (1..tokens.len())
                .filter(|&at| group(tokens[at]).is_some() && !is_declaration(at))
                .collect();
            let at = pick(random, &places);
            let is_usable = |other: &&&str| {
                **other != tokens[at]
                    && (tokens.contains(other) || !other.starts_with(char::is_alphabetic))
            };
            let others: Vec<&str> =
                group(tokens[at]).into_iter().flatten().filter(is_usable).copied().collect();
            tokens[at] = random.choice(others).unwrap_or(tokens[at]);
        }
    }
}
