//! The window's colours, type and measures.
//!
//! Greys carry the structure and the audio. The one accent marks what Unhiss does to the sound.
//! Amber is kept for trouble, and always comes with a triangle and a sentence.

use egui::{
    Color32, Context, CornerRadius, FontData, FontDefinitions, FontFamily, FontId, Margin, Shadow,
    Stroke, TextStyle, vec2,
};

/// Behind everything, and inside plots and fields.
pub const WELL: Color32 = Color32::from_rgb(0x0d, 0x10, 0x14);
pub const WINDOW: Color32 = Color32::from_rgb(0x15, 0x19, 0x1f);
pub const PANEL: Color32 = Color32::from_rgb(0x1d, 0x22, 0x2a);
/// The face of a button or a knob.
pub const RAISED: Color32 = Color32::from_rgb(0x2a, 0x31, 0x3b);
pub const HOVERED: Color32 = Color32::from_rgb(0x37, 0x40, 0x4c);
pub const GRID: Color32 = Color32::from_rgb(0x1f, 0x25, 0x2d);
pub const FINE_GRID: Color32 = Color32::from_rgb(0x15, 0x19, 0x1f);

pub const TEXT: Color32 = Color32::from_rgb(0xe8, 0xed, 0xf2);
/// Names of controls: 6:1 against [`PANEL`].
pub const LABEL: Color32 = Color32::from_rgb(0x9b, 0xa6, 0xb4);
/// Axes and asides: 4.5:1 against [`PANEL`].
pub const FAINT: Color32 = Color32::from_rgb(0x7f, 0x8a, 0x99);

pub const ACCENT: Color32 = Color32::from_rgb(0x45, 0xd9, 0xbf);
pub const ACCENT_HOVERED: Color32 = Color32::from_rgb(0x72, 0xe8, 0xd3);
/// The face of a switch that is on.
pub const ACCENT_DEEP: Color32 = Color32::from_rgb(0x1b, 0x42, 0x40);
pub const WARNING: Color32 = Color32::from_rgb(0xf2, 0xb5, 0x4c);

/// Opacity of a control that has no effect with the present settings.
pub const DIMMED: f32 = 0.36;

/// Between the window's edge and a panel, and between a panel's edge and its contents.
pub const MARGIN: f32 = 12.0;
/// Between neighbours.
pub const GAP: f32 = 8.0;
/// Height of a button, a menu or a field.
pub const CONTROL_HEIGHT: f32 = 24.0;
/// Height of a line of small text, such as a control's name.
pub const LINE_HEIGHT: f32 = 18.0;
pub const PANEL_RADIUS: f32 = 8.0;
pub const CONTROL_RADIUS: f32 = 5.0;

/// Axes, legends and the names of controls.
pub const SMALL: FontId = FontId::proportional(11.0);
/// Values and buttons.
pub const BODY: FontId = FontId::proportional(12.0);
/// The status line.
pub const LARGE: FontId = FontId::proportional(13.0);

const STRONG_FAMILY: &str = "strong";

/// The heavier weight, for titles.
pub fn strong(size: f32) -> FontId {
    FontId::new(size, FontFamily::Name(STRONG_FAMILY.into()))
}

/// Gives a new context the fonts, and styles the few stock parts: tooltips, menus, text entry.
pub fn install(context: &Context) {
    context.add_plugin(super::widgets::pointer::HoldDrags);
    context.set_fonts(fonts());
    context.set_theme(egui::Theme::Dark);
    context.options_mut(|options| {
        // Ctrl and + belong to the host.
        options.zoom_with_keyboard = false;
        // A knob answers a small movement at once.
        options.input_options.max_click_dist = 4.0;
    });
    context.all_styles_mut(|style| {
        style.text_styles.insert(TextStyle::Body, BODY);
        style.interaction.selectable_labels = false;
        style.interaction.tooltip_delay = 0.6;
        style.spacing.item_spacing = vec2(GAP, 3.0);
        style.spacing.tooltip_width = 280.0;
        // A list that goes on must show it before it is pointed at.
        style.spacing.scroll.floating_width = 4.0;
        style.spacing.scroll.dormant_handle_opacity = 0.6;
        style.spacing.menu_margin = Margin::same(8);

        let visuals = &mut style.visuals;
        visuals.override_text_color = Some(TEXT);
        visuals.window_fill = PANEL;
        visuals.window_stroke = Stroke::new(1.0, HOVERED);
        visuals.menu_corner_radius = CornerRadius::from(PANEL_RADIUS);
        visuals.popup_shadow = Shadow {
            offset: [0, 6],
            blur: 20,
            spread: 0,
            color: Color32::from_black_alpha(130),
        };
        visuals.selection.bg_fill = ACCENT_DEEP;
        visuals.selection.stroke = Stroke::new(1.0, TEXT);
        visuals.text_cursor.stroke = Stroke::new(1.0, ACCENT);
        // A blinking cursor would repaint a window in which nothing changes.
        visuals.text_cursor.blink = false;
    });
}

fn fonts() -> FontDefinitions {
    const REGULAR: &[u8] = include_bytes!("../../assets/fonts/Inter-Regular.otf");
    const SEMIBOLD: &[u8] = include_bytes!("../../assets/fonts/Inter-SemiBold.otf");

    let mut fonts = FontDefinitions::empty();
    for (name, bytes) in [("regular", REGULAR), ("semibold", SEMIBOLD)] {
        let data = FontData::from_static(bytes);
        fonts.font_data.insert(name.into(), data.into());
    }
    for family in [FontFamily::Proportional, FontFamily::Monospace] {
        fonts.families.insert(family, vec!["regular".into()]);
    }
    fonts.families.insert(
        FontFamily::Name(STRONG_FAMILY.into()),
        vec!["semibold".into(), "regular".into()],
    );
    fonts
}
