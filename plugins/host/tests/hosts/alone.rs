//! Gives a test a process of its own, so that a crash, a hang or a leak is that test's alone.

use std::io::{Read, Seek};
use std::process::{Child, Command};
use std::time::{Duration, Instant};
use std::{env, thread};

const MARK: &str = "LAPSTRAKE_TEST_IS_ALONE";
/// This limit only serves to end a test that hangs.
const TIME_LIMIT: Duration = Duration::from_secs(900);

/// A child process that is killed when this value is dropped.
pub struct Process(pub Child);

impl Drop for Process {
    fn drop(&mut self) {
        // The process may have ended by itself, so errors are ignored.
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

pub fn is_alone() -> bool {
    env::var_os(MARK).is_some()
}

/// Starts the present test again with these variables set, and runs `test` there.
pub fn alone(variables: &[(&str, &str)], test: impl FnOnce()) {
    if is_alone() {
        return test();
    }
    let mut output = tempfile::tempfile().unwrap();
    let mut command = Command::new(env::current_exe().unwrap());
    command.args(["--exact", thread::current().name().unwrap(), "--nocapture"]);
    command.envs(variables.iter().copied()).env(MARK, "1");
    command.stdout(output.try_clone().unwrap()).stderr(output.try_clone().unwrap());
    let (mut process, started) = (Process(command.spawn().unwrap()), Instant::now());
    while process.0.try_wait().unwrap().is_none() && started.elapsed() < TIME_LIMIT {
        thread::sleep(Duration::from_millis(50));
    }
    let status = process.0.try_wait().unwrap();
    let mut bytes = Vec::new();
    output.rewind().and_then(|()| output.read_to_end(&mut bytes)).unwrap();
    let text = String::from_utf8_lossy(&bytes);
    let status = status.unwrap_or_else(|| panic!("the test hangs:\n{text}"));
    assert!(status.success() && text.contains(" 1 passed"), "{status}:\n{text}");
}
