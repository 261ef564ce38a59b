//! A private X server, for suites that open windows on a machine with no display.

use super::about;
use crate::Result;
use std::ffi::OsString;
use std::fs::File;
use std::io::{BufRead, BufReader, Read, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::os::unix::net::UnixStream;
use std::path::Path;
use std::process::{Child, Command, Stdio};

const AUTHORIZATION: &[u8] = b"MIT-MAGIC-COOKIE-1";

pub struct XServer {
    process: Child,
    /// The server ends with its last client. This one lasts as long as we do, even if we are killed.
    first_client: Option<UnixStream>,
    /// What a program needs to reach the server.
    pub variables: Vec<(String, OsString)>,
}

impl XServer {
    /// Starts Xvfb, with a secret in `folder` that keeps other users out.
    pub fn start(folder: &Path) -> Result<Self> {
        let mut cookie = [0; 16];
        File::open("/dev/urandom")?.read_exact(&mut cookie)?;
        let authority = folder.join("Xauthority");
        let counted = |bytes: &[u8]| [&(bytes.len() as u16).to_be_bytes(), bytes].concat();
        let any_host = [0xFF, 0xFF].to_vec();
        let entry =
            [any_host, counted(b""), counted(b""), counted(AUTHORIZATION), counted(&cookie)]
                .concat();
        about(
            &authority,
            File::options().write(true).create_new(true).mode(0o600).open(&authority),
        )?
        .write_all(&entry)?;

        let mut command = Command::new("Xvfb");
        command
            .args([
                "-displayfd",
                "1",
                "-screen",
                "0",
                "1280x1024x24",
                "-nolisten",
                "tcp",
                "-terminate",
                "-auth",
            ])
            .arg(&authority);
        let process =
            command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn();
        let process = process.map_err(|error| {
            format!("there is no DISPLAY, and Xvfb (package xvfb) does not start: {error}")
        })?;
        let mut server = Self { process, first_client: None, variables: Vec::new() };
        let mut number = String::new();
        BufReader::new(server.process.stdout.take().ok_or("Xvfb has no output")?)
            .read_line(&mut number)?;
        let number: u32 =
            number.trim().parse().map_err(|_| "Xvfb ended before it had a display")?;

        let mut client = UnixStream::connect(format!("/tmp/.X11-unix/X{number}"))?;
        let greeting =
            [b'l', 0, 11, 0, 0, 0, AUTHORIZATION.len() as u8, 0, cookie.len() as u8, 0, 0, 0];
        client.write_all(&[&greeting[..], AUTHORIZATION, &[0, 0], &cookie].concat())?;
        client.read_exact(&mut [0])?;
        server.first_client = Some(client);
        server.variables = vec![
            ("DISPLAY".to_owned(), format!(":{number}").into()),
            ("XAUTHORITY".to_owned(), authority.into()),
        ];
        Ok(server)
    }
}

impl Drop for XServer {
    fn drop(&mut self) {
        // Left to end by itself, the server removes its socket and its lock.
        drop(self.first_client.take());
        for _ in 0..100 {
            if !matches!(self.process.try_wait(), Ok(None)) {
                return;
            }
            std::thread::sleep(std::time::Duration::from_millis(20));
        }
        _ = self.process.kill().and_then(|()| self.process.wait());
    }
}
