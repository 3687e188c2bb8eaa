//! The shim as an edit controller: parameters and the window.

use super::shim::Vst3Shim;
use super::view;
use crate::dsp::{Kind, ParamId};
use crate::plugin::View;
use crate::plugin::parameters::from_host_id;
use nice_plug::wrapper::vst3::vst3::ComRef;
use nice_plug::wrapper::vst3::vst3::Steinberg::{Vst::*, *};
use std::ptr;

impl<V: View> IEditControllerTrait for Vst3Shim<V> {
    /// The framework aborts on the index one past the last, and does not mark a list of choices.
    unsafe fn getParameterInfo(&self, index: i32, out: *mut ParameterInfo) -> tresult {
        let Some(parameter) = usize::try_from(index)
            .ok()
            .and_then(|i| ParamId::ALL.get(i))
        else {
            return kInvalidArgument;
        };
        // SAFETY: see the shim's note.
        let result = unsafe { self.framework.getParameterInfo(index, out) };
        if result == kResultOk && matches!(parameter.spec().kind, Kind::Choice(_)) {
            // SAFETY: the framework has just filled it in.
            unsafe { (*out).flags |= ParameterInfo_::ParameterFlags_::kIsList as i32 };
        }
        result
    }

    unsafe fn setParamNormalized(&self, id: ParamID, position: f64) -> tresult {
        let Some(parameter) = from_host_id(id).filter(|_| position.is_finite()) else {
            return kInvalidArgument;
        };
        self.edits.set(parameter, position.clamp(0.0, 1.0) as f32);
        kResultOk
    }

    unsafe fn getParamNormalized(&self, id: ParamID) -> f64 {
        from_host_id(id).map_or(0.0, |parameter| self.edits.position(parameter).into())
    }

    unsafe fn setComponentHandler(&self, handler: *mut IComponentHandler) -> tresult {
        // SAFETY: see the shim's note.
        let handler = unsafe { ComRef::from_raw(handler) };
        self.handler
            .set(handler.map(|handler| handler.to_com_ptr()));
        kResultOk
    }

    unsafe fn createView(&self, _name: FIDString) -> *mut IPlugView {
        self.editor.clone().map_or(ptr::null_mut(), view::create)
    }

    forward! { IEditControllerTrait:
        setComponentState(stream: *mut IBStream) -> tresult;
        setState(stream: *mut IBStream) -> tresult;
        getState(stream: *mut IBStream) -> tresult;
        getParameterCount() -> i32;
        getParamStringByValue(id: ParamID, position: f64, out: *mut String128) -> tresult;
        getParamValueByString(id: ParamID, text: *mut TChar, out: *mut f64) -> tresult;
        normalizedParamToPlain(id: ParamID, position: f64) -> f64;
        plainParamToNormalized(id: ParamID, value: f64) -> f64;
    }
}

/// There is nothing to prepare for such an edit. But Ardour sends no parameter that cannot be
/// automated to a plugin without this interface, so the frame size could not be changed there.
impl<V: View> IEditControllerHostEditingTrait for Vst3Shim<V> {
    unsafe fn beginEditFromHost(&self, _: ParamID) -> tresult {
        kResultOk
    }

    unsafe fn endEditFromHost(&self, _: ParamID) -> tresult {
        kResultOk
    }
}
