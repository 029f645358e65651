//! Choosing which way clip space's Y axis points.

use super::recorder::Recorder;
use super::viewport::YAxis;

impl Recorder {
    /// Sets the direction of Y that each later pass starts with.
    pub fn set_y_axis(&mut self, axis: YAxis) {
        self.default_y_axis = axis;
    }
}
