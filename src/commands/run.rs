use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::time::{Duration, Instant};

use smalliron_debugger::Recorder;
use smalliron_node::{Loan, Node, Settings};
use smalliron_profiler::Profile;
use smalliron_vm::assembler::{parse_number, parse_seconds, parse_size};
use smalliron_vm::{Files, Host, Limit, Limits, Report, Stop, Vm};

use crate::cli::{EngineChoice, Subject};
use crate::failure::{Exit, Failure, say};
use crate::files::Spared;
use crate::pace::{Pace, parse_frequency};
use crate::state::{self, Dump};
use crate::terminal::Stdio;
use crate::trace::Trace;
use crate::{files, open, profile, screenshot};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    subject: Subject<true>,
    #[command(flatten)]
    engine: EngineChoice,
    /// Stop after exactly this many instructions
    #[arg(long, value_name = "N", value_parser = parse_number, help_heading = "Limits")]
    max_steps: Option<u64>,
    /// Stop after this long
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds, help_heading = "Limits")]
    timeout: Option<Duration>,
    /// Stop rather than print more than this
    #[arg(long, value_name = "SIZE", value_parser = parse_size, help_heading = "Limits")]
    max_output: Option<u64>,
    /// Write the final state as JSON, however the program stops
    #[arg(long, value_name = "FILE")]
    state: Option<PathBuf>,
    /// Add a range of memory to the state; may be repeated
    #[arg(long, value_name = "ADDRESS:LENGTH", requires = "state")]
    dump: Vec<Dump>,
    /// Say how many instructions ran, how fast, and how many as native code
    #[arg(long, help_heading = "Watching")]
    stats: bool,
    /// Show each instruction and what it changes, on stderr
    #[arg(long, help_heading = "Watching")]
    trace: bool,
    /// Count steps by routine and line: a table (`-` for stdout), a flame graph (.svg) or line
    /// coverage (.lcov); may be repeated
    #[arg(long, value_name = "FILE", conflicts_with = "trace", help_heading = "Watching")]
    profile: Vec<PathBuf>,
    /// Run this many instructions a second, such as 500 or 2M
    #[arg(long, value_name = "HZ", value_parser = parse_frequency, help_heading = "Watching")]
    clock: Option<f64>,
    /// Wait this long before each instruction
    #[arg(long, value_name = "MS", value_parser = parse_number, help_heading = "Watching")]
    #[arg(conflicts_with = "clock")]
    delay: Option<u64>,
    /// Save the run, to be opened by `iron debug` or `iron shell` on any computer
    #[arg(long, value_name = "FILE", help_heading = "Watching")]
    record: Option<PathBuf>,
    /// Save the screens as they are when the program stops
    #[arg(long, value_name = "FILE.png", help_heading = "Watching")]
    screenshot: Option<PathBuf>,
}

pub fn run(arguments: &Arguments) -> Result<Exit, Failure> {
    let mut vm = start(arguments)?;
    // A trace and a picture cannot share one terminal.
    let may_draw = !(arguments.trace && io::stderr().is_terminal());
    let loan = Node::start(Settings::default())?.admit(vm.program());
    let mut stdio = Stdio::new(Files::for_program(vm.program())?, loan, may_draw);
    let started = Instant::now();
    let mut recorder = arguments.record.is_some().then(Recorder::default);
    let mut profile = arguments.profile.first().map(|_| Profile::new(vm.program()));
    let stop = drive(&mut vm, &mut stdio, recorder.as_mut(), profile.as_mut(), arguments);
    let streams = stdio.finish(&vm, stop != Stop::Halted || arguments.stats);
    // A run that only its streams have ended has nothing of its own to report.
    if stop != Stop::Halted && (stop != Stop::Paused || streams.is_ok()) {
        let report = flag_behind(&stop).into_iter().fold(vm.report(&stop), Report::with_note);
        say(|colour| report.render(colour));
    }
    if arguments.stats {
        say(|_| statistics(&vm, started.elapsed()));
    }
    write_results(&vm, &stop, recorder, profile.as_ref(), arguments)?;
    let trouble = streams.err().map(|failure| failure.report());
    Ok(match stop {
        Stop::Faulted(_) => Exit::Faulted,
        Stop::Limit(_) => Exit::Limit,
        Stop::Halted => trouble.unwrap_or(Exit::Success),
        _ => trouble.unwrap_or(Exit::Interrupted),
    })
}

fn write_results(
    vm: &Vm,
    stop: &Stop,
    recorder: Option<Recorder>,
    profile: Option<&Profile>,
    arguments: &Arguments,
) -> Result<(), Failure> {
    let recording = (arguments.record.iter().zip(recorder))
        .map(|(path, recorder)| files::write(path, &recorder.finish(vm).to_bytes()));
    let state = arguments.state.iter().map(|path| {
        files::write(path, format!("{}\n", state::to_json(vm, stop, &arguments.dump)).as_bytes())
    });
    let profiles = arguments.profile.iter().filter_map(|path| Some(profile::write(path, profile?)));
    let screenshot = (arguments.screenshot.iter())
        .map(|path| files::write(path, &screenshot::png(&vm.inspect().screens())?));
    files::attempt_all(recording.chain(state).chain(profiles).chain(screenshot))
}

/// Runs until the program, a limit or the user ends it.
fn drive(
    vm: &mut Vm,
    stdio: &mut Stdio,
    mut recorder: Option<&mut Recorder>,
    mut profile: Option<&mut Profile>,
    arguments: &Arguments,
) -> Stop {
    let by_delay = arguments.delay.filter(|&delay| delay > 0).map(|delay| 1e3 / delay as f64);
    let mut pace = arguments.clock.or(by_delay).map(Pace::new);
    let mut trace = arguments.trace.then(Trace::new);
    stdio.show(vm, false);
    while !stdio.is_over() {
        let fuel = pace.as_mut().map_or(u64::MAX, |pace| pace.steps_due(vm.steps()));
        let mut run = |host: &mut dyn Host| match (&mut trace, &mut profile) {
            (Some(trace), _) => trace.run(vm, host, fuel),
            (_, Some(profile)) => profile.run(vm, host, fuel),
            _ => vm.run_for(host, fuel),
        };
        let stop = match &mut recorder {
            Some(recorder) => run(&mut recorder.around(stdio)),
            None => run(stdio),
        };
        match stop {
            Stop::Halted | Stop::Faulted(_) | Stop::Limit(_) => return stop,
            Stop::NeedsInput if stdio.is_stuck() => return Loan::deadlock().into(),
            _ => stdio.show(vm, stop == Stop::Frame),
        }
        if let Some(pace) = &pace {
            stdio.nap(pace.time_to_wait(vm.steps()));
        }
    }
    Stop::Paused
}

/// Checks all that can be checked, and sets the machine up.
fn start(arguments: &Arguments) -> Result<Vm, Failure> {
    let Arguments { subject, max_steps, timeout, max_output, .. } = arguments;
    let Arguments { state, screenshot, record, profile, .. } = arguments;
    let outputs = state.iter().chain(screenshot).chain(record).chain(profile);
    let mut vm = subject.open(|loader, file| loader.file(file))?.start()?;
    let inputs = open::inputs(vm.program(), Some(&subject.file));
    files::check_outputs(outputs, &Spared::with_sources(inputs))?;
    profile.iter().try_for_each(|path| profile::check(path, vm.program()))?;
    state::check_dumps(&vm, &arguments.dump)?;
    vm.set_limits(Limits { steps: *max_steps, time: *timeout, output: *max_output });
    vm.set_engine(arguments.engine.into());
    Ok(vm)
}

fn flag_behind(stop: &Stop) -> Option<String> {
    let flag = match stop {
        Stop::Limit(Limit::Steps) => "--max-steps",
        Stop::Limit(Limit::Time) => "--timeout",
        Stop::Limit(Limit::Output) => "--max-output",
        _ => return None,
    };
    Some(format!("{flag} sets this limit"))
}

fn statistics(vm: &Vm, time: Duration) -> String {
    let (counts, seconds) = (vm.statistics(), time.as_secs_f64());
    format!(
        "{} instructions in {:.1} ms ({:.0} million a second), {:.1}% of them as native code; \
         regions compiled: {}",
        counts.steps,
        seconds * 1e3,
        counts.steps as f64 / seconds / 1e6,
        100.0 * counts.native_steps as f64 / counts.steps.max(1) as f64,
        counts.regions_compiled,
    )
}
