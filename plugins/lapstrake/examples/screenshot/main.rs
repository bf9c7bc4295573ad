//! Plays a recording through the engine and saves the editor as a PNG.
//!
//! Usage: `screenshot IN.flac|IN.wav OUT.png [STEP]...`. The steps run in order:
//!
//! - `ID=VALUE` sets a parameter.
//! - `size:WxH` sets the window's size in points, and `scale:N` sets the pixels per point.
//! - `hiss:DB` adds white noise with this peak level to the recording.
//! - `sidechain:FILE` sends another recording to the sidechain.
//! - `play:SECONDS` plays the next part of the recording.
//! - `open:PAGE` opens a page of the editor.
//! - `click:LABEL`, `right-click:LABEL`, `hover:LABEL`, `drag:LABEL,DX,DY` and
//!   `wheel:LABEL,NOTCHES` act on the control that screen readers know as `LABEL`.
//! - `type:TEXT` types into the focused control.
//! - `leave` moves the pointer out of the window.
//! - `save:FILE.png` saves an extra picture at this step.

mod canvas;
#[path = "../../tests/editor/rig.rs"]
mod rig;

use std::error::Error;
use std::fs::File;
use std::io::BufWriter;

use canvas::Textures;
use egui::{Event, vec2};
use egui_kittest::Harness;
use lapstrake_plugin::editor::ViewState;
use rig::Rig;

type Outcome<T = ()> = Result<T, Box<dyn Error>>;

fn main() -> Outcome {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let [input, output, steps @ ..] = &arguments[..] else {
        return Err("usage: screenshot IN.flac|IN.wav OUT.png [STEP]...".into());
    };
    let (rate, mut channels) = read(input).map_err(|error| format!("{input}: {error}"))?;
    let textures = Textures::default();
    let builder = Harness::builder().with_size(ViewState::USUAL).renderer(textures.clone());
    let mut rig = Rig::build(builder, rate, "");
    let mut played = 0;
    for step in steps {
        let number = |text: &str| text.parse::<f32>().map_err(|error| format!("{step}: {error}"));
        match (step.split_once(':'), step.split_once('=')) {
            (_, Some((id, value))) => {
                rig.host().settings.borrow_mut().set_text(id, value)?;
                rig.harness.step();
            }
            (Some(("size", size)), _) => {
                let (width, height) = size.split_once('x').ok_or("a size is WxH")?;
                rig.harness.set_size(vec2(number(width)?, number(height)?)).run_steps(2);
            }
            (Some(("scale", scale)), _) => {
                let viewport = rig.harness.input_mut().viewports.entry(egui::ViewportId::ROOT);
                viewport.or_default().native_pixels_per_point = Some(number(scale)?);
            }
            (Some(("play", seconds)), _) => {
                let length = (number(seconds)? * rate) as usize;
                let looped = |channel: &Vec<f32>| -> Vec<f32> {
                    channel.iter().cycle().skip(played).take(length).copied().collect()
                };
                let [left, right] = channels.each_ref().map(looped);
                rig.play([&left, &right]);
                played += length;
            }
            (Some(("hiss", db)), _) => {
                let (mut rng, size) = (fastrand::Rng::with_seed(1), 10f32.powf(number(db)? / 20.0));
                channels.iter_mut().flatten().for_each(|x| *x += size * (2.0 * rng.f32() - 1.0));
            }
            (Some(("open", page)), _) => rig.open(page),
            (Some(("click", label)), _) => rig.click(label),
            (Some(("right-click", label)), _) => rig.right_click(label),
            (Some(("hover", label)), _) => {
                rig.harness.hover_at(rig.centre(label));
                rig.wait(0.1);
            }
            (Some(("type", text)), _) => {
                rig.harness.event(Event::Text(text.to_owned()));
                rig.wait(0.1);
            }
            (Some(("sidechain", path)), _) => {
                [rig.sidechain, _] = read(path).map_err(|error| format!("{path}: {error}"))?.1;
            }
            (Some(("wheel", wheel)), _) => {
                let (label, notches) = wheel.split_once(',').ok_or("a turn is LABEL,NOTCHES")?;
                rig.turn_wheel(rig.centre(label), notches.parse()?);
            }
            _ if step == "leave" => {
                rig.harness.event(Event::PointerGone);
                rig.harness.step();
            }
            (Some(("drag", drag)), _) => {
                let [label, x, y] = drag.split(',').collect::<Vec<_>>()[..] else {
                    return Err("a drag is LABEL,DX,DY".into());
                };
                rig.drag(rig.centre(label), vec2(number(x)?, number(y)?));
            }
            (Some(("save", path)), _) => save(&rig, &textures, path)?,
            _ => return Err(format!("unknown step `{step}`").into()),
        }
    }
    save(&rig, &textures, output)?;
    Ok(rig.folder.close()?)
}

fn read(path: &str) -> Outcome<(f32, [Vec<f32>; 2])> {
    let (rate, count, bits, samples) = if path.ends_with(".wav") {
        let reader = hound::WavReader::open(path)?;
        let hound::WavSpec { sample_rate, channels, bits_per_sample, .. } = reader.spec();
        let samples = reader.into_samples::<i32>().collect::<Result<Vec<_>, _>>()?;
        (sample_rate, usize::from(channels), i32::from(bits_per_sample), samples)
    } else {
        let mut reader = claxon::FlacReader::open(path)?;
        let info = reader.streaminfo();
        let samples = reader.samples().collect::<Result<Vec<_>, _>>()?;
        (info.sample_rate, info.channels as usize, info.bits_per_sample as i32, samples)
    };
    let scale = 0.5f32.powi(bits - 1);
    let channel = |index: usize| {
        samples
            .iter()
            .skip(index % count)
            .step_by(count)
            .map(|&sample| sample as f32 * scale)
            .collect()
    };
    Ok((rate as f32, [channel(0), channel(1)]))
}

fn save(rig: &Rig, textures: &Textures, path: &str) -> Outcome {
    let image = textures.paint(&rig.harness.ctx, rig.harness.output());
    let file = BufWriter::new(File::create(path).map_err(|error| format!("{path}: {error}"))?);
    let mut encoder = png::Encoder::new(file, image.width() as u32, image.height() as u32);
    encoder.set_color(png::ColorType::Rgb);
    let bytes: Vec<_> =
        image.pixels.iter().flat_map(|pixel| [pixel.r(), pixel.g(), pixel.b()]).collect();
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&bytes)?;
    Ok(writer.finish()?)
}
