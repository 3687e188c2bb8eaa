-- Builds a session with Unhiss on one track and a second track sent to its sidechain, then saves
-- it, loads it again and prints what came back.
--
-- Arguments: FOLDER MAIN_CHANNELS SIDECHAIN_CHANNELS [NAME=POSITION | NAME@SAMPLE=POSITION]...
-- The form with a sample adds a point of automation. Positions run from 0 to 1, and Ardour
-- rounds those of a choice down.

local folder, main_channels, sidechain_channels = arg[1], tonumber(arg[2]), tonumber(arg[3])

local function add_track(name, channels)
  local order, mode = ARDOUR.PresentationInfo.max_order, ARDOUR.TrackMode.Normal
  return Session:new_audio_track(channels, channels, nil, 1, name, order, mode, true):front()
end

-- The parameter's index, and its value at a position.
local function find(processor, name, position)
  local plugin = processor:to_insert():plugin(0)
  for index = 0, plugin:parameter_count() - 1 do
    if plugin:parameter_label(index) == name then
      local _, _, range = ARDOUR.LuaAPI.plugin_automation(processor, index)
      return index, range.lower + tonumber(position) * (range.upper - range.lower)
    end
  end
  error("no parameter " .. name)
end

local function automate(processor, sample, index, value)
  local _, points = ARDOUR.LuaAPI.plugin_automation(processor, index)
  points:add(Temporal.timepos_t(tonumber(sample)), value, false, false)
  local id = Evoral.Parameter(ARDOUR.AutomationType.PluginAutomation, 0, index)
  local control = processor:to_insert():to_automatable():automation_control(id, false)
  control:set_automation_state(ARDOUR.AutoState.Play)
end

-- The track is heard only through the sidechain: the send comes before its closed fader.
local function route_to_sidechain(track, sidechain)
  local send = ARDOUR.LuaAPI.new_send(Session, track, track:amp()):to_send():output()
  track:gain_control():set_value(0, PBD.GroupControlDisposition.NoGroup)
  local sends, inputs = send:n_ports():n_audio(), sidechain:n_ports():n_audio()
  for port = 0, math.max(sends, inputs) - 1 do
    send:nth(port % sends):connect(sidechain:nth(port % inputs):name())
  end
end

local function build()
  local main, reference = add_track("main", main_channels), add_track("side", sidechain_channels)
  main:set_strict_io(true) -- As in the window: a mono track stays mono.
  local processor = ARDOUR.LuaAPI.new_plugin(Session, "Unhiss", ARDOUR.PluginType.VST3, "")
  assert(not processor:isnil(), "the scan did not find Unhiss")
  assert(main:add_processor_by_index(processor, 0, nil, true) == 0)
  if not processor:to_insert():has_sidechain() then
    assert(main:add_sidechain(processor))
  end
  route_to_sidechain(reference, processor:to_insert():sidechain_input())
  for index = 4, #arg do
    local name, sample, position = arg[index]:match("^([^@=]+)@?(%d*)=(.+)$")
    if sample == "" then
      ARDOUR.LuaAPI.set_processor_param(processor, find(processor, name, position))
    else
      automate(processor, sample, find(processor, name, position))
    end
  end
  sleep(1) -- The dummy engine has to run, for the values to reach the plugin.
  print("latency before saving", processor:to_insert():signal_latency())
end

AudioEngine:set_backend("None (Dummy)", "", "")
assert(create_session(folder, "session", 48000))
build()
Session:save_state("", false, false, false, false, false)
collectgarbage()
close_session()

load_session(folder, "session")
sleep(0.5)
print("latency after loading", Session:route_by_name("main"):nth_plugin(0):to_insert():signal_latency())
collectgarbage()
close_session()
