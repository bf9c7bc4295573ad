//! The editor's colours, fonts and egui style.
//!
//! The output spectrum is blue and the equaliser is yellow. Each effect that reduces gain has its
//! own colour and its own line pattern, so that no curve is identified by colour alone.

use std::sync::Arc;

use egui::epaint::text::{FontTweak, VariationCoords};
use egui::{
    Color32, Context, CornerRadius, FontData, FontDefinitions, FontFamily, FontId, Margin, Shadow,
    Stroke, TextStyle, Theme, vec2,
};
use lapstrake::settings::choices::Placement;

use super::page::Page;

const fn rgb(hex: u32) -> Color32 {
    Color32::from_rgb((hex >> 16) as u8, (hex >> 8) as u8, hex as u8)
}

/// The background of the displays and of text fields.
pub const WELL: Color32 = rgb(0x0b0f15);
pub const WELL_TOP: Color32 = rgb(0x111823);
pub const PANEL: Color32 = rgb(0x181f2a);
pub const BAR: Color32 = rgb(0x121821);
pub const RAISED: Color32 = rgb(0x242e3c);
pub const HOVERED: Color32 = rgb(0x303c4e);
pub const LINE: Color32 = rgb(0x2a3443);
pub const GRID: Color32 = rgb(0x1a222e);
pub const SHADE: Color32 = Color32::from_black_alpha(130);

pub const TEXT: Color32 = rgb(0xe9eef5);
pub const MUTED: Color32 = rgb(0xa0adbf);
pub const FAINT: Color32 = rgb(0x76849a);

pub const INPUT: Color32 = rgb(0x5d6878);
pub const OUTPUT: Color32 = rgb(0x56b4f0);
pub const ACCENT: Color32 = rgb(0xffd166);
pub const REDUCTION: Color32 = rgb(0xf0603f);

/// The colour of an effect's switch, meter, controls and gain curve.
pub fn effect(page: Page) -> Color32 {
    match page {
        Page::DENOISE => rgb(0x35d0b0),
        Page::GATE => rgb(0xb58cff),
        Page::DEESS => rgb(0xff8ac8),
        Page::RESONANCE => rgb(0xf5683f),
        Page::DYNAMICS => rgb(0x9be15d),
        Page::TRANSIENT => rgb(0xf4f1e8),
        _ => ACCENT,
    }
}

/// The lengths of a line's dashes and of the gaps after them, in points. Both lists are empty for a
/// solid line.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Dashes {
    pub lengths: &'static [f32],
    pub gaps: &'static [f32],
}

/// The line pattern of an effect's gain curve on the display.
pub fn dashes(page: Page) -> Dashes {
    let (lengths, gaps): (&[f32], &[f32]) = match page {
        Page::DENOISE => (&[1.8], &[2.5]),
        Page::GATE => (&[4.0], &[4.0]),
        Page::DEESS => (&[8.5], &[3.0]),
        Page::DYNAMICS => (&[7.0, 1.8], &[2.2, 2.2]),
        Page::TRANSIENT => (&[1.8, 1.8], &[2.0, 8.0]),
        _ => (&[], &[]),
    };
    Dashes { lengths, gaps }
}

/// The colour of the equaliser's nodes that act on one channel. Each such node is also marked with
/// the channel's initial.
pub fn channel(channel: Placement) -> Color32 {
    match channel {
        Placement::Left => rgb(0xf4f1e8),
        Placement::Right => rgb(0xff9ec4),
        Placement::Mid => rgb(0x7fdc9a),
        Placement::Side => rgb(0xbca6ff),
        _ => ACCENT,
    }
}

/// The opacity of a control that has no effect with the current settings.
pub const DIMMED: f32 = 0.36;
pub const RADIUS: f32 = 5.0;

const STRONG: &str = "strong";

pub fn small() -> FontId {
    FontId::proportional(10.5)
}

pub fn label() -> FontId {
    FontId::proportional(11.5)
}

pub fn body() -> FontId {
    FontId::proportional(12.5)
}

pub fn strong(size: f32) -> FontId {
    FontId::new(size, FontFamily::Name(STRONG.into()))
}

/// Installs the editor's fonts and style in a new egui context. Call this before the first frame.
pub fn install(context: &Context) {
    context.set_fonts(fonts());
    context.set_theme(Theme::Dark);
    context.options_mut(|options| {
        // egui's shortcuts for quitting and zooming are switched off, because those keys belong to
        // the host.
        options.quit_shortcuts.clear();
        options.zoom_with_keyboard = false;
    });
    context.all_styles_mut(|style| {
        for text_style in [TextStyle::Body, TextStyle::Button] {
            style.text_styles.insert(text_style, body());
        }
        style.interaction.selectable_labels = false;
        style.interaction.tooltip_delay = 0.6;
        style.spacing.item_spacing = vec2(6.0, 4.0);
        style.spacing.menu_margin = Margin::same(7);
        style.spacing.tooltip_width = 280.0;
        style.spacing.scroll = egui::style::ScrollStyle::thin();

        let visuals = &mut style.visuals;
        visuals.override_text_color = Some(TEXT);
        visuals.weak_text_color = Some(FAINT);
        visuals.panel_fill = PANEL;
        visuals.window_fill = PANEL;
        visuals.window_stroke = Stroke::new(1.0, HOVERED);
        visuals.menu_corner_radius = CornerRadius::same(8);
        visuals.popup_shadow = Shadow { offset: [0, 6], blur: 22, spread: 0, color: SHADE };
        visuals.extreme_bg_color = WELL;
        visuals.selection.bg_fill = OUTPUT.gamma_multiply(0.4);
        visuals.selection.stroke = Stroke::new(1.0, TEXT);
        visuals.text_cursor.stroke = Stroke::new(1.5, ACCENT);
        // A blinking cursor would repaint an idle window.
        visuals.text_cursor.blink = false;
    });
}

fn fonts() -> FontDefinitions {
    let mut fonts = FontDefinitions::empty();
    for (name, weight) in [("regular", 440.0), (STRONG, 620.0)] {
        let coords = VariationCoords::new([(b"wght", weight)]);
        let data = FontData::from_static(damascene_fonts_inter::INTER_VARIABLE)
            .tweak(FontTweak { coords, ..FontTweak::default() });
        fonts.font_data.insert(name.to_owned(), Arc::new(data));
    }
    fonts.families.insert(FontFamily::Proportional, vec!["regular".to_owned()]);
    fonts.families.insert(FontFamily::Monospace, vec!["regular".to_owned()]);
    fonts.families.insert(FontFamily::Name(STRONG.into()), vec![STRONG.to_owned()]);
    fonts
}

#[cfg(test)]
mod tests {
    use egui::Rgba;

    use super::*;

    type Matrix = [[f32; 3]; 3];

    /// These matrices act on linear RGB. They simulate normal sight, protanopia, deuteranopia and
    /// tritanopia (Machado, Oliveira and Fernandes, 2009).
    const SIGHTS: [Matrix; 4] = [
        [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]],
        [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
        [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
        [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
    ];
    const TO_XYZ_OVER_WHITE: Matrix =
        [[0.434, 0.376, 0.190], [0.2126, 0.7152, 0.0722], [0.018, 0.109, 0.873]];

    fn xyz(colour: Color32, sight: &Matrix) -> [f32; 3] {
        let apply = |matrix: &Matrix, [a, b, c]: [f32; 3]| {
            matrix.map(|row| (row[0] * a + row[1] * b + row[2] * c).clamp(0.0, 1.0))
        };
        let linear = Rgba::from(colour);
        apply(&TO_XYZ_OVER_WHITE, apply(sight, [linear.r(), linear.g(), linear.b()]))
    }

    fn lab(colour: Color32, sight: &Matrix) -> [f32; 3] {
        let [x, y, z] = xyz(colour, sight).map(f32::cbrt);
        [116.0 * y - 16.0, 500.0 * (x - y), 200.0 * (y - z)]
    }

    #[test]
    fn traces_stay_apart_with_each_colour_blindness() {
        let traces = [INPUT, OUTPUT, ACCENT, REDUCTION, WELL];
        for sight in &SIGHTS {
            for (index, &one) in traces.iter().enumerate() {
                for &other in &traces[..index] {
                    let pairs = lab(one, sight).into_iter().zip(lab(other, sight));
                    let distance = pairs.map(|(a, b)| (a - b).powi(2)).sum::<f32>().sqrt();
                    assert!(distance > 20.0, "{one:?}, {other:?}: {distance} with {sight:?}");
                }
            }
        }
    }

    #[test]
    fn no_two_cuts_share_a_colour_or_a_line_pattern() {
        let is_cut = |page: &Page| page.role() == Some(lapstrake::effect::Role::Gains);
        let cuts: Vec<_> = Page::effects().filter(is_cut).collect();
        for (index, &one) in cuts.iter().enumerate() {
            assert_ne!(effect(one), effect(Page::EQ), "{one:?}");
            for &other in &cuts[..index] {
                assert!(effect(one) != effect(other) && dashes(one) != dashes(other), "{one:?}");
            }
        }
    }

    #[test]
    fn text_has_the_contrast_that_wcag_asks() {
        let light = |colour| xyz(colour, &SIGHTS[0])[1] + 0.05;
        let pairs = [(TEXT, HOVERED), (MUTED, HOVERED), (FAINT, WELL_TOP), (ACCENT, WELL)];
        for (lighter, darker) in pairs {
            assert!(light(lighter) / light(darker) >= 4.5, "{lighter:?} on {darker:?}");
        }
    }
}
