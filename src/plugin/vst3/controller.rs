//! The shim as an edit controller: parameters and the window.

use super::shim::Vst3Shim;
use crate::dsp::{Kind, ParamId};
use crate::plugin::View;
use nice_plug::wrapper::vst3::vst3::ComRef;
use nice_plug::wrapper::vst3::vst3::Steinberg::{Vst::*, *};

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
        // SAFETY: the call takes no pointer.
        let result = unsafe { self.framework.setParamNormalized(id, position) };
        self.announce_changes();
        result
    }

    unsafe fn setComponentHandler(&self, handler: *mut IComponentHandler) -> tresult {
        // SAFETY: see the shim's note.
        unsafe {
            self.handler
                .set(ComRef::from_raw(handler).map(|handler| handler.to_com_ptr()));
            self.framework.setComponentHandler(handler)
        }
    }

    unsafe fn createView(&self, name: FIDString) -> *mut IPlugView {
        // SAFETY: the framework's method has the same contract as this one, and its view is owned.
        unsafe {
            let view = self.framework.createView(name);
            if cfg!(target_os = "linux") {
                super::view::tidy(view)
            } else {
                view
            }
        }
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
        getParamNormalized(id: ParamID) -> f64;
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
