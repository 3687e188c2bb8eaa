//! Small line drawings. They are strokes, so they are sharp at any scale.

use egui::{Color32, Painter, Pos2, Shape, Stroke, pos2, vec2};

/// Width and height of every icon.
pub const SIZE: f32 = 12.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Icon {
    /// A lamp that is lit, or "record".
    Dot,
    /// A lamp that is out.
    Ring,
    Stop,
    Check,
    Cross,
    Warning,
    Undo,
    Redo,
    Plus,
    Minus,
    /// Four corners: the whole view.
    Frame,
    Save,
    Folder,
    File,
    Down,
    Up,
    Right,
}

impl Icon {
    pub fn paint(self, painter: &Painter, centre: Pos2, colour: Color32) {
        let stroke = Stroke::new(1.3, colour);
        let at = |&(x, y): &(f32, f32)| centre + vec2(x, y);
        let line = |points: &[(f32, f32)]| {
            painter.line(points.iter().map(at).collect(), stroke);
        };
        let outline = |points: &[(f32, f32)]| {
            painter.add(Shape::closed_line(points.iter().map(at).collect(), stroke));
        };
        match self {
            Self::Dot => {
                painter.circle_filled(centre, 4.0, colour);
            }
            Self::Ring => {
                painter.circle_stroke(centre, 3.0, Stroke::new(1.0, colour));
            }
            Self::Stop => {
                let square = egui::Rect::from_center_size(centre, vec2(9.0, 9.0));
                painter.rect_filled(square, 1.5, colour);
            }
            Self::Check => line(&[(-4.5, 0.0), (-1.5, 3.0), (4.5, -3.5)]),
            Self::Cross => {
                line(&[(-3.5, -3.5), (3.5, 3.5)]);
                line(&[(-3.5, 3.5), (3.5, -3.5)]);
            }
            Self::Warning => {
                outline(&[(0.0, -6.0), (6.5, 5.5), (-6.5, 5.5)]);
                line(&[(0.0, -2.0), (0.0, 1.5)]);
                painter.circle_filled(at(&(0.0, 3.2)), 0.8, colour);
            }
            Self::Undo | Self::Redo => {
                let mirror = vec2(if self == Self::Undo { 1.0 } else { -1.0 }, 1.0);
                let mut turn = vec![pos2(-4.5, -2.0)];
                turn.extend(arc(pos2(1.5, 1.25), 3.25, 0.0, 0.5));
                turn.push(pos2(-2.0, 4.5));
                let head = vec![pos2(-2.0, -4.8), pos2(-4.8, -2.0), pos2(-2.0, 0.8)];
                for points in [turn, head] {
                    let placed = points.iter().map(|point| centre + mirror * point.to_vec2());
                    painter.line(placed.collect(), stroke);
                }
            }
            Self::Plus => {
                line(&[(-4.5, 0.0), (4.5, 0.0)]);
                line(&[(0.0, -4.5), (0.0, 4.5)]);
            }
            Self::Minus => line(&[(-4.5, 0.0), (4.5, 0.0)]),
            Self::Frame => {
                for (x, y) in [(1.0, 1.0), (1.0, -1.0), (-1.0, 1.0), (-1.0, -1.0)] {
                    line(&[(1.8 * x, 4.5 * y), (4.8 * x, 4.5 * y), (4.8 * x, 1.5 * y)]);
                }
            }
            Self::Save => {
                line(&[(0.0, -5.0), (0.0, 1.5)]);
                line(&[(-2.8, -1.0), (0.0, 1.8), (2.8, -1.0)]);
                line(&[(-4.8, 2.0), (-4.8, 4.5), (4.8, 4.5), (4.8, 2.0)]);
            }
            Self::Folder => outline(&[
                (-5.5, -4.5),
                (-1.5, -4.5),
                (0.0, -2.5),
                (5.5, -2.5),
                (5.5, 4.5),
                (-5.5, 4.5),
            ]),
            Self::File => outline(&[
                (-4.0, -5.5),
                (1.0, -5.5),
                (4.0, -2.5),
                (4.0, 5.5),
                (-4.0, 5.5),
            ]),
            Self::Down => line(&[(-3.5, -1.5), (0.0, 2.0), (3.5, -1.5)]),
            Self::Up => line(&[(-4.0, 2.0), (0.0, -2.0), (4.0, 2.0)]),
            Self::Right => line(&[(-2.0, -4.0), (2.0, 0.0), (-2.0, 4.0)]),
        }
    }
}

/// The point at `radius` from `centre`, so many turns clockwise from twelve o'clock.
pub fn on_circle(centre: Pos2, radius: f32, turns: f32) -> Pos2 {
    let (sin, cos) = (turns * std::f32::consts::TAU).sin_cos();
    centre + radius * vec2(sin, -cos)
}

/// Points along a circle between two angles, measured as for [`on_circle`].
pub fn arc(centre: Pos2, radius: f32, from_turns: f32, to_turns: f32) -> Vec<Pos2> {
    const SEGMENTS_PER_TURN: f32 = 64.0;
    let sweep = to_turns - from_turns;
    let segments = (sweep.abs() * SEGMENTS_PER_TURN).ceil().max(1.0);
    (0..=segments as usize)
        .map(|index| on_circle(centre, radius, from_turns + sweep * index as f32 / segments))
        .collect()
}
