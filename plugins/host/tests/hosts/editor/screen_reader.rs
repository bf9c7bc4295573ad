//! A screen reader's view of the editor, through at-spi2-core on a session bus of the test's own.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use super::*;
use crate::alone::{Process, is_alone};

const ACCESSIBLE: &str = "org.a11y.atspi.Accessible";
const VALUE: &str = "org.a11y.atspi.Value";

/// An object on a bus.
#[derive(Clone)]
struct Object {
    bus: String,
    owner: String,
    path: String,
}

impl Object {
    /// The service that starts the accessibility bus, and says whether a reader is listening.
    fn launcher() -> Self {
        let bus = std::env::var("DBUS_SESSION_BUS_ADDRESS").unwrap();
        Self { bus, owner: "org.a11y.Bus".into(), path: "/org/a11y/bus".into() }
    }

    /// The root of the accessibility tree, whose children are the applications.
    fn desktop() -> Self {
        let bus = Self::launcher().call("org.a11y.Bus.GetAddress", &[]).unwrap();
        let owner = "org.a11y.atspi.Registry".into();
        Self { bus, owner, path: "/org/a11y/atspi/accessible/root".into() }
    }

    /// Returns the reply as text, or `None` if the object has gone or has no such method.
    fn call(&self, method: &str, arguments: &[&str]) -> Option<String> {
        let mut command = Command::new("dbus-send");
        command.args([format!("--bus={}", self.bus), format!("--dest={}", self.owner)]);
        let output = command.args(["--print-reply=literal", &self.path, method]).args(arguments);
        let output = output.output().unwrap();
        output.status.success().then(|| String::from_utf8_lossy(&output.stdout).trim().to_owned())
    }

    fn get(&self, interface: &str, property: &str) -> Option<String> {
        let names = [&format!("string:{interface}"), &format!("string:{property}")[..]];
        let reply = self.call("org.freedesktop.DBus.Properties.Get", &names)?;
        Some(reply.trim_start_matches("variant").trim().to_owned())
    }

    fn set(&self, interface: &str, property: &str, typed_value: &str) {
        let (interface, property) = (format!("string:{interface}"), format!("string:{property}"));
        let arguments = [&interface, &property, &format!("variant:{typed_value}")[..]];
        self.call("org.freedesktop.DBus.Properties.Set", &arguments).unwrap();
    }

    fn children(&self) -> Vec<Self> {
        let reply = self.call(&format!("{ACCESSIBLE}.GetChildren"), &[]).unwrap_or_default();
        let words = Vec::from_iter(reply.split_whitespace());
        let pairs = words.windows(2).filter(|pair| pair[1].starts_with('/'));
        pairs
            .map(|pair| Self { bus: self.bus.clone(), owner: pair[0].into(), path: pair[1].into() })
            .collect()
    }

    /// Finds the descendant that has this name and offers this interface.
    fn find(&self, name: &str, interface: &str) -> Option<Self> {
        let is_match = |child: &Self| {
            child.get(ACCESSIBLE, "Name").as_deref() == Some(name)
                && (child.call(&format!("{ACCESSIBLE}.GetInterfaces"), &[]))
                    .is_some_and(|interfaces| interfaces.contains(interface))
        };
        let children = self.children();
        (children.iter().find(|child| is_match(child)).cloned())
            .or_else(|| children.iter().find_map(|child| child.find(name, interface)))
    }
}

/// Runs a test alone, on a screen and a session bus of its own.
fn with_session_bus(test: impl FnOnce()) {
    if is_alone() {
        return test();
    }
    let folder = tempfile::tempdir().unwrap();
    let mut daemon = Command::new("dbus-daemon");
    daemon.args(["--session", "--nofork", "--print-address"]);
    // The services that the daemon starts end with it, and must leave the user's desktop alone.
    daemon.env("XDG_RUNTIME_DIR", folder.path()).env("GSETTINGS_BACKEND", "memory");
    daemon.env_remove("DISPLAY").env_remove("AT_SPI_BUS_ADDRESS");
    let daemon = daemon.stdout(Stdio::piped()).stderr(Stdio::null()).spawn();
    let mut daemon = Process(daemon.expect("D-Bus is installed; run `cargo xtask test`"));
    let mut address = String::new();
    BufReader::new(daemon.0.stdout.as_mut().unwrap()).read_line(&mut address).unwrap();
    desktop::on_a_screen_with_session_bus(address.trim(), test);
}

#[test]
fn a_screen_reader_reads_and_works_the_controls() {
    with_session_bus(|| {
        let switch_reader = |state| Object::launcher().set("org.a11y.Status", "IsEnabled", state);
        let mut plugin = embedding::start(Format::Clap);
        let mut shown = Shown::plainly(&mut *plugin);
        let desktop = Object::desktop();
        assert!(desktop.children().is_empty(), "no reader is listening yet");
        switch_reader("boolean:true");

        let mut find = |name, interface| {
            let mut found = None;
            shown.wait_until(&format!("the reader sees {name}"), |_| {
                found = desktop.find(name, interface);
                found.is_some()
            });
            found.unwrap()
        };
        let mix = find(params::MIX.name(), VALUE);
        let delta = find(params::DELTA.name(), "org.a11y.atspi.Action");
        assert_eq!(mix.get(VALUE, "CurrentValue").unwrap(), "double 100");

        mix.set(VALUE, "CurrentValue", "double:25");
        delta.call("org.a11y.atspi.Action.DoAction", &["int32:0"]).unwrap();
        shown.wait_until("the host has both edits", |shown| {
            let host = shown.plugin.host();
            automate(host, &[]);
            host.value(params::MIX.index()) == 0.25 && host.value(params::DELTA.index()) == 1.0
        });
        shown.plugin.host().type_in(params::MIX.name(), "50").unwrap();
        shown.wait_until("the reader has the host's edit", |_| {
            mix.get(VALUE, "CurrentValue").unwrap() == "double 50"
        });

        // The host unloads the library, and the adapter's threads must still be able to answer.
        drop(shown);
        drop(plugin);
        let application = desktop.children().remove(0);
        wait_until("the window has left the tree", || {
            application.get(ACCESSIBLE, "ChildCount").unwrap() == "int32 0"
        });
    });
}

#[test]
fn without_a_session_bus_an_editor_leaves_no_thread_behind() {
    on_a_screen(|| {
        let threads = || desktop::wake_ups_by_thread().len();
        let before = threads();
        drop(Shown::plainly(&mut *embedding::start(Format::Clap)));
        wait_until("the editor's threads have gone", || threads() == before);
    });
}
