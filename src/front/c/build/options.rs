//! Sorts the words of a compile command by what they mean for the model.

use std::ffi::OsString;
use std::path::Path;
use std::sync::LazyLock;

/// A section of `options.txt`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Class {
    Floats,
    Machine,
    LeftOut,
    Path,
    Passed,
    Output,
}

/// What the options of one command come to.
#[derive(Clone, Default, PartialEq)]
pub struct Sorted {
    /// Each option that a compiler needs to read the file alike, with its value.
    pub passed: Vec<Vec<OsString>>,
    /// Those under which floating-point code does not mean what the model says.
    pub unmodelled_floats: Vec<String>,
    /// Those under which no code does.
    pub unmodelled: Vec<String>,
    /// Whether one of those is not among `passed`, so that obspure cannot build the same program.
    pub is_incomplete: bool,
    pub left_out: Vec<String>,
}

static TABLE: LazyLock<Vec<(&str, Class)>> = LazyLock::new(|| {
    let lines = include_str!("options.txt").lines().filter(|line| !line.starts_with('#'));
    let (mut table, mut class) = (Vec::new(), Class::Output);
    for word in lines.flat_map(str::split_whitespace) {
        match word {
            "[floats]" => class = Class::Floats,
            "[machine]" => class = Class::Machine,
            "[left-out]" => class = Class::LeftOut,
            "[path]" => class = Class::Path,
            "[passed]" => class = Class::Passed,
            "[output]" => class = Class::Output,
            pattern => table.push((pattern, class)),
        }
    }
    table
});

impl Sorted {
    /// `words` start with the compiler, and their paths are relative to `directory`.
    pub fn new(words: &[String], directory: &Path) -> Sorted {
        let mut sorted = Sorted::default();
        let programs = words.iter().take_while(|word| !word.starts_with('-'));
        for compiler in programs.filter(|program| is_foreign_compiler(program)) {
            sorted.reject(compiler);
        }
        let mut words = unwrapped(words).into_iter();
        while let Some(word) = words.next() {
            if word == "-x" {
                let language = words.next().filter(|name| !["c", "none"].contains(&&**name));
                language.inspect(|name| sorted.reject(&format!("-x {name}")));
            } else if word.starts_with('-') && !["-xc", "--"].contains(&&*word) {
                sorted.add(&word, &mut words, directory);
            }
        }
        sorted
    }

    /// Notes an option whose meaning is not known, or that clang does not take.
    pub fn reject(&mut self, option: &str) {
        self.unmodelled.push(option.to_owned());
        self.is_incomplete = true;
    }

    /// The last of `on` and `off` that is given decides.
    pub fn choice(&self, on: &[&str], off: &[&str]) -> Option<bool> {
        let mut options = self.passed.iter().rev().filter_map(|option| option[0].to_str());
        options.find(|name| on.contains(name) || off.contains(name)).map(|name| on.contains(&name))
    }

    fn add(&mut self, word: &str, rest: &mut impl Iterator<Item = String>, directory: &Path) {
        let positive = word.replacen("no-", "", usize::from(word.get(2..5) == Some("no-")));
        let found = find(word).or_else(|| {
            let (pattern, class) = find(&positive)?;
            // Turning one of these off gives what the model assumes.
            let class = match class {
                Class::Floats => Class::Passed,
                Class::Machine => Class::Output,
                other => other,
            };
            Some((pattern, class))
        });
        let Some((pattern, class)) = found else { return self.reject(word) };
        let (name, value) = match pattern.strip_suffix('=') {
            Some(name) if name == word => (name, rest.next()),
            Some(name) => {
                let joined = &word[name.len()..];
                (name, Some(joined.strip_prefix('=').unwrap_or(joined).to_owned()))
            }
            None => (word, None),
        };
        let shown = value.as_ref().map_or(name.to_owned(), |value| format!("{name} {value}"));
        match (class, name, &value) {
            (Class::Output, ..) => return,
            (Class::LeftOut, ..) => return self.left_out.push(shown),
            (Class::Machine, "-target" | "--target" | "-arch", Some(machine)) => {
                if !is_this_machine(machine) {
                    self.reject(&shown);
                }
                return;
            }
            (Class::Machine, ..) if name.to_lowercase().ends_with("charset=utf-8") => return,
            (Class::Machine, ..) => self.unmodelled.push(shown),
            (Class::Floats, ..) => self.unmodelled_floats.push(shown),
            (Class::Passed, "-fno-fast-math", _) => {
                self.unmodelled_floats.retain(|option| option != "-ffast-math")
            }
            (Class::Passed | Class::Path, ..) => {}
        }
        let value = value.map(|value| match directory.join(&value) {
            path if class == Class::Path && path.exists() => path.into(),
            _ => OsString::from(value),
        });
        // Every compiler that knows C23 also knows it by its earlier name.
        let (name, value) = match (name, value) {
            ("--std", Some(value)) => (format!("-std={}", value.display()), None),
            (name, value) => (name.to_owned(), value),
        };
        let name = name.replace("-std=c23", "-std=c2x").replace("-std=gnu23", "-std=gnu2x");
        self.passed.push([name.into()].into_iter().chain(value).collect());
    }
}

fn find(word: &str) -> Option<(&'static str, Class)> {
    let matches = |pattern: &str| match (pattern.strip_suffix('*'), pattern.strip_suffix('=')) {
        (Some(prefix), _) => word.starts_with(prefix),
        (_, Some(name)) => word.strip_prefix(name).is_some_and(|rest| {
            // In `-include-pch`, `-pch` is no value of `-include`.
            rest.is_empty() || rest.starts_with('=') || name.len() == 2 || !rest.starts_with('-')
        }),
        _ => word == pattern,
    };
    TABLE.iter().copied().find(|(pattern, _)| matches(pattern))
}

/// With the options that are meant for the preprocessor or for clang's front end as plain words.
fn unwrapped(words: &[String]) -> Vec<String> {
    let mut plain = Vec::new();
    for word in words.iter().filter(|word| !["-Xclang", "-Xpreprocessor"].contains(&word.as_str()))
    {
        match word.strip_prefix("-Wp,") {
            Some(inner) => plain.extend(inner.split(',').map(str::to_owned)),
            None => plain.push(word.clone()),
        }
    }
    plain
}

/// One for another machine, such as `arm-none-eabi-gcc`, or with options of another syntax.
fn is_foreign_compiler(program: &str) -> bool {
    let name = program.rsplit(['/', '\\']).next().unwrap_or(program).to_lowercase();
    let name = name.trim_end_matches(".exe");
    let machine = ["-gcc", "-cc", "-clang"].iter().find_map(|end| Some(name.split_once(end)?.0));
    ["cl", "clang-cl", "sdcc", "armcc", "armclang", "iccarm", "emcc"].contains(&name)
        || name.ends_with("++")
        || machine.is_some_and(|machine| {
            !["musl", "afl", "llvm"].contains(&machine) && !is_this_machine(machine)
        })
}

fn is_this_machine(triple: &str) -> bool {
    let triple = triple.replace("arm64", "aarch64");
    let system = if cfg!(target_os = "macos") { "apple" } else { std::env::consts::OS };
    triple
        .strip_prefix(std::env::consts::ARCH)
        .is_some_and(|rest| rest.is_empty() || rest.contains(system) && !rest.ends_with("32"))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sorted(command: &str) -> Sorted {
        Sorted::new(&shlex::split(command).unwrap(), Path::new("/nowhere"))
    }

    #[test]
    fn values_stay_with_their_options_and_output_is_dropped() {
        let found =
            sorted("ccache cc -o -DX -MF a.d -Wp,-MD,b.d,-DA -D B=1 -Iinc --include=x.h a.c");
        let expected = [["-D", "A"], ["-D", "B=1"], ["-I", "inc"], ["--include", "x.h"]];
        assert_eq!(found.passed, expected);
        assert!(found.unmodelled.is_empty());
    }

    #[test]
    fn what_changes_meaning_or_is_not_known_is_kept_on_record() {
        let found = sorted("avr-gcc -m32 -fmystery -x c++ -ffast-math -fplugin=p.so -Ofast");
        assert_eq!(found.unmodelled, ["avr-gcc", "-m32", "-fmystery", "-x c++"]);
        assert_eq!(found.unmodelled_floats, ["-ffast-math", "-Ofast"]);
        assert_eq!(found.left_out, ["-fplugin=p.so"]);
        assert!(sorted("cc -ffast-math -fno-fast-math").unmodelled_floats.is_empty());
    }
}
