//! `tachylite info`: the Vulkan devices, the one chosen, and the GL versions on it.

use crate::Result;
use crate::settings::Flags;
use serde::Serialize;
use std::process::ExitCode;
use tachylite::gl::{self, Api, Features};
use tachylite::gpu::{Device, DeviceInfo};

#[derive(clap::Args)]
pub struct Info {
    /// List each API's extensions too
    #[arg(long)]
    extensions: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    settings: Flags,
}

#[derive(Serialize)]
pub struct DeviceRow {
    name: String,
    kind: String,
    driver: String,
    vulkan: String,
    chosen: bool,
    unusable: Option<String>,
}

#[derive(Serialize)]
pub struct ApiRow {
    api: &'static str,
    version: String,
    extensions: Vec<&'static str>,
}

/// What this machine offers.
#[derive(Serialize)]
pub struct Survey {
    tachylite: &'static str,
    devices: Vec<DeviceRow>,
    apis: Vec<ApiRow>,
    /// Why there is no GL, if there is none.
    pub problem: Option<&'static str>,
}

impl Survey {
    pub fn take() -> Self {
        let device = Device::get();
        let mut unclaimed = device.ok().map(|device| &device.info().name);
        let row = |info: DeviceInfo| DeviceRow {
            chosen: unclaimed.take_if(|name| **name == info.name).is_some(),
            kind: format!("{:?}", info.kind).to_lowercase(),
            vulkan: info.api_version.map(|part| part.to_string()).join("."),
            name: info.name,
            driver: info.driver,
            unusable: info.unusable,
        };
        let devices = Device::list().unwrap_or_default().into_iter().map(row).collect();
        Self {
            tachylite: env!("CARGO_PKG_VERSION"),
            devices,
            apis: device.map(apis).unwrap_or_default(),
            problem: device.err(),
        }
    }

    pub fn print(&self, with_extensions: bool) {
        say!(
            "Tachylite {}\n\nVulkan devices (* is in use; --device takes a number or a part of a name):",
            self.tachylite
        );
        for (number, DeviceRow { name, kind, driver, vulkan, chosen, unusable }) in
            self.devices.iter().enumerate()
        {
            say!(
                "{} {number}: {name} ({kind}, Vulkan {vulkan}, {driver})",
                if *chosen { '*' } else { ' ' }
            );
            unusable.as_ref().inspect(|reason| say!("     cannot be used: {reason}"));
        }
        say!("{}", if self.devices.is_empty() { "  none" } else { "" });
        for ApiRow { api, version, extensions } in &self.apis {
            say!("{api:<22}{version}, {} extensions", extensions.len());
            extensions.iter().filter(|_| with_extensions).for_each(|name| say!("    {name}"));
        }
    }
}

fn apis(device: &'static Device) -> Vec<ApiRow> {
    let names = [
        (Api::Compatibility, "OpenGL compatibility"),
        (Api::Core, "OpenGL core"),
        (Api::Es2, "OpenGL ES"),
        (Api::Es1, "OpenGL ES 1"),
    ];
    let row = |(api, name)| {
        let version = gl::versions(device).of(api)?;
        let extensions = Features::new(api, version, device.capabilities())
            .extensions()
            .map(|row| row.name)
            .collect();
        Some(ApiRow { api: name, version: version.to_string(), extensions })
    };
    names.into_iter().filter_map(row).collect()
}

impl Info {
    pub fn execute(self) -> Result {
        self.settings.install();
        let survey = Survey::take();
        if self.json {
            say!("{}", serde_json::to_string_pretty(&survey)?);
        } else {
            survey.print(self.extensions);
        }
        Ok(if survey.problem.is_some() { ExitCode::FAILURE } else { ExitCode::SUCCESS })
    }
}
