//! `obspure check`.

use std::io;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use super::args::{self, FailOn, Format};
use super::baseline::Baseline;
use super::{Failure, Status, emit, print, print_aside, reading, write_out};
use crate::check::{Progress, Request, Scan, scan};
use crate::decide::{self, Method};
use crate::files::Filter;
use crate::front::python::Configuration;
use crate::report::{github, json, printable, sarif, text};
use crate::verdict::{Finding, Severity, Verdict};

const PROGRESS_TICK: Duration = Duration::from_millis(250);

pub fn run(args: args::Check) -> Result<Status, Failure> {
    let output = args.output;
    let args::Folders { exclude, force_exclude, no_ignore, shard } = args.folders;
    let request = Request {
        paths: args.paths,
        filter: Filter { exclude, force_exclude, no_ignore },
        shard,
        deciding: decide::Options {
            method: match args.method {
                args::Method::Witness => Method::Witness,
                args::Method::Existential => Method::Existential,
            },
            infer: !args.no_infer,
            execute: args.execute,
            timeout: args.solving.timeout(),
            emit_smt: output.emit_smt.is_some(),
            emit_tests: output.emit_tests.is_some(),
        },
        reading: reading(args.targets)?,
        solver: args.solving.solver,
        jobs: args.jobs,
    };
    let mut baseline = match (&output.baseline, &output.write_baseline) {
        (_, Some(path)) if !path.exists() => Some(Baseline::empty(path)),
        (Some(path), _) | (_, Some(path)) => Some(Baseline::read(path)?),
        (None, None) => None,
    };

    let mut scan = scan_with_progress(&request)?;

    if let Some(baseline) = &mut baseline {
        if output.write_baseline.is_some() {
            baseline.update(&scan, &request.reading.selection.functions);
            baseline.write()?;
        }
        baseline.mark(&mut scan.findings);
    }
    drop_mild_faults(&mut scan, output.min_severity);
    report(&scan, &output)?;
    if let Some(folder) = &output.emit_smt {
        emit::queries(folder, &scan.findings)?;
    }
    if let Some(folder) = &output.emit_tests {
        emit::tests(folder, &scan.findings)?;
    }
    Ok(status(&scan, output.fail_on))
}

fn scan_with_progress(request: &Request) -> Result<Scan, String> {
    let bar = ProgressBar::with_draw_target(None, ProgressDrawTarget::stderr());
    let style = ProgressStyle::with_template("{bar:24} {pos}/{len} files, {elapsed}  {wide_msg}");
    bar.set_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
    if !bar.is_hidden() {
        bar.enable_steady_tick(PROGRESS_TICK);
    }
    let scan = scan(request, &|progress| match progress {
        Progress::Files(count) => bar.set_length(count as u64),
        Progress::Deciding(target) => {
            let file = target.span.source().path().display();
            bar.set_message(printable(&format!("{file}: {}", target.name)));
        }
        Progress::FileDone => bar.inc(1),
    });
    bar.finish_and_clear();
    scan
}

/// The flag outranks the setting of each file's project.
fn drop_mild_faults(scan: &mut Scan, flag: Option<Severity>) {
    let setting = |finding: &Finding| {
        // A table that cannot be read has been reported with the file.
        Configuration::nearest(finding.span.source().path()).ok()??.min_severity
    };
    let before = scan.findings.len();
    scan.findings.retain(|finding| {
        finding.severity().is_none_or(|own| Some(own) >= flag.or_else(|| setting(finding)))
    });
    scan.below_min_severity = before - scan.findings.len();
}

fn report(scan: &Scan, output: &args::Output) -> Result<(), Failure> {
    let shown = scan.findings.iter().filter(|found| !output.quiet || fails(found, output.fail_on));
    for note in scan.unresolved.iter().filter(|_| !output.quiet) {
        print_aside(&text::note_line(note));
    }
    match output.format {
        Format::Text => {
            print(&text::findings(shown))?;
            scan.errors.iter().for_each(|error| print_aside(&(text::input_error(error) + "\n")));
            print(&text::summary(scan))
        }
        Format::Github => {
            print(&github::render(shown, &scan.errors))?;
            print(&text::summary(scan))
        }
        Format::Json => write_out(io::stdout().lock(), &json::render(scan)),
        Format::Sarif => write_out(io::stdout().lock(), &sarif::render(scan)),
    }
}

fn fails(finding: &Finding, fail_on: FailOn) -> bool {
    let rank = match finding.verdict {
        Verdict::Pure | Verdict::PureGiven => return false,
        Verdict::Unknown => FailOn::Unknown,
        Verdict::Suspect => FailOn::Suspect,
        Verdict::Impure => FailOn::Impure,
    };
    rank >= fail_on && !finding.accepted && !finding.baselined
}

fn status(scan: &Scan, fail_on: FailOn) -> Status {
    let failing = || scan.findings.iter().filter(|finding| fails(finding, fail_on));
    if !scan.errors.is_empty() {
        Status::Error
    } else if failing().any(|finding| finding.verdict != Verdict::Unknown) {
        Status::Refuted
    } else if failing().next().is_some() {
        Status::Undecided
    } else {
        Status::Success
    }
}
