// The `qdiscope` pass: runs the qdiscope binary on the design, and puts its results on the wires.
// Build it with `qdiscope plugin`.

#include "kernel/yosys.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>

extern char **environ;

USING_YOSYS_NAMESPACE
PRIVATE_NAMESPACE_BEGIN

// Yosys leaves the quotes on a quoted word.
std::string unquote(const std::string &word)
{
	bool quoted = word.size() >= 2 && word.front() == '"' && word.back() == '"';
	return quoted ? word.substr(1, word.size() - 2) : word;
}

// Yosys writes `-fail_above` where the binary has `--fail-above`.
std::string translate(std::string word)
{
	if (word.size() <= 2 || word[0] != '-' || !islower(static_cast<unsigned char>(word[1])))
		return unquote(word);
	std::replace(word.begin(), std::find(word.begin(), word.end(), '='), '_', '-');
	return "-" + word;
}

// Runs a program without a shell, with both its outputs in the file `transcript`.
// Returns its exit status, or -1 with the reason in `problem`.
int run(std::vector<std::string> words, const std::string &transcript, std::string &problem)
{
	std::vector<char *> argv;
	for (std::string &word : words)
		argv.push_back(&word[0]);
	argv.push_back(nullptr);

	posix_spawn_file_actions_t actions;
	posix_spawn_file_actions_init(&actions);
	posix_spawn_file_actions_addopen(&actions, 1, transcript.c_str(), O_WRONLY | O_CREAT, 0600);
	posix_spawn_file_actions_adddup2(&actions, 1, 2);
	pid_t child;
	int error = posix_spawnp(&child, argv[0], &actions, nullptr, argv.data(), environ);
	posix_spawn_file_actions_destroy(&actions);

	int status = 0;
	while (error == 0 && waitpid(child, &status, 0) < 0)
		error = errno == EINTR ? 0 : errno;
	if (error == 0 && WIFEXITED(status))
		return WEXITSTATUS(status);
	problem = error ? strerror(error) : strsignal(WTERMSIG(status));
	return -1;
}

// Each line of `results` has a module, a wire and the value for its `attribute`.
void annotate(RTLIL::Design *design, const std::string &results, RTLIL::IdString attribute)
{
	for (RTLIL::Module *module : design->modules())
		for (RTLIL::Wire *wire : module->wires())
			wire->attributes.erase(attribute);

	std::ifstream lines(results);
	for (std::string module_name, wire_name, value; lines >> module_name >> wire_name >> value;)
		if (RTLIL::Module *module = design->module(RTLIL::escape_id(module_name)))
			if (RTLIL::Wire *wire = module->wire(RTLIL::escape_id(wire_name)))
				wire->set_string_attribute(attribute, value);
}

struct QdiscopePass : public Pass {
	QdiscopePass() : Pass("qdiscope", "find the windows in which a glitch reaches an output") {}

	void help() override
	{
		log("\n"
		    "    qdiscope [options]\n"
		    "\n"
		    "Runs `qdiscope analyze` on the design and logs its report. The script fails if\n"
		    "the analysis does, or if P(fail) is above the threshold.\n"
		    "\n"
		    "Each wire that faults strike gets the attribute qdi_p_fail: the highest P(fail)\n"
		    "of its bits, in any instance of its module. For example:\n"
		    "\n"
		    "    select -list a:qdi_p_fail>0.5\n"
		    "\n"
		    "    -outcomes\n"
		    "        run `qdiscope outcomes` instead, which follows real faults. P(error)\n"
		    "        then takes the place of P(fail), in the attribute qdi_p_error.\n"
		    "\n"
		    "    -setup <file>\n"
		    "        the setup file. The design takes the place of its `netlist`.\n"
		    "\n"
		    "    -fail_above <p>\n"
		    "        the threshold, from 0 to 1.\n"
		    "\n"
		    "    -save <file>\n"
		    "        also write the report to a .json, .html, .svg, .csv or .vcd file.\n"
		    "\n"
		    "    -bin <file>\n"
		    "        the qdiscope binary, if it is not on the PATH.\n"
		    "\n"
		    "The other options of those commands work too, as in `-cells cells.yaml`.\n"
		    "\n");
	}

	void execute(std::vector<std::string> args, RTLIL::Design *design) override
	{
		log_header(design, "Executing QDISCOPE pass.\n");
		for (RTLIL::Module *module : design->modules())
			if (!module->processes.empty())
				log_cmd_error("Module %s has processes: run `proc` first.\n", log_id(module));

		std::vector<std::string> words = {"qdiscope", "analyze"};
		for (size_t i = 1; i < args.size(); i++) {
			if (args[i] == "-bin" && i + 1 < args.size())
				words[0] = unquote(args[++i]);
			else if (args[i] == "-outcomes")
				words[1] = "outcomes";
			else
				words.push_back(translate(args[i]));
		}

		std::string folder = make_temp_dir();
		std::string netlist = folder + "/design.json", results = folder + "/results.wires";
		std::string transcript = folder + "/transcript", problem;
		log_push();
		Pass::call(design, std::vector<std::string>{"write_json", netlist});
		log_pop();
		words.insert(words.begin() + 2, {netlist, "--save", results});
		int status = run(words, transcript, problem);

		std::ifstream lines(transcript);
		std::string reason = "see its messages above";
		for (std::string line; std::getline(lines, line);) {
			log("%s\n", line.c_str());
			if (line.rfind("error", 0) == 0 || line.find("above the threshold") != std::string::npos)
				reason = line;
		}
		annotate(design, results, words[1] == "outcomes" ? ID(qdi_p_error) : ID(qdi_p_fail));
		remove_directory(folder);

		if (status < 0)
			log_cmd_error("Cannot run `%s`: %s. Put it on the PATH, or name it with -bin.\n", words[0].c_str(), problem.c_str());
		if (status > 0)
			log_cmd_error("qdiscope: %s\n", reason.c_str());
	}
} QdiscopePass;

PRIVATE_NAMESPACE_END
