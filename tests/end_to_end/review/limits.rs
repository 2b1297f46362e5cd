//! Posting and pulling where a forge throttles, cuts a list short, refuses a size, or has moved the repository.

use super::forge::{Comment, Forge, HEAD, Mishap};
use super::{POST, Review};

#[test]
fn github_s_throttling_is_waited_out_and_costs_no_anchor() {
    let review = Review::new(true);
    review.forge.state().mishaps = [Mishap::Throttle].into();
    review.xeric(POST).exits(0).says("trying again in 1 s");
    assert_eq!((review.lines(), review.forge.state().writes), ([5, 6, 7, 8].map(Some).into(), 2));
}

#[test]
fn a_finding_in_a_diff_that_is_too_large_goes_on_the_request_and_takes_thumbs() {
    Review::on_both(|review| {
        review.keep_lines(&[8]);
        review.forge.state().is_diff_too_large = true;
        review.xeric(POST).exits(0).prints("post, though not on its line: billing.py:8");
        review.xeric(POST).exits(0).prints("posted 0 comments");
        assert_eq!((review.lines(), review.forge.state().writes), (vec![None], 2));

        review.forge.state().comments[0].thumbs = vec![("a", true)];
        review.xeric("feedback pull").exits(0).prints("pulled 1 vote");
        review.edit_findings(|finding| (finding["status"], finding["surfaced"]) = ("killed".into(), false.into()));
        review.xeric(POST).exits(0).prints("marked 1 as killed");
    });
}

#[test]
fn a_comment_that_is_refused_everywhere_does_not_stop_the_others() {
    let review = Review::new(false);
    review.forge.state().refused_line = Some(7);
    review.forge.state().refused_text = Some("At `billing.py:7`");
    review.xeric(POST).exits(2).says("skipped billing.py:7").says("Body is too long");
    assert_eq!(review.lines(), [5, 6, 8].map(Some));
}

#[test]
fn a_file_past_the_end_of_the_forge_s_list_gets_its_comments() {
    Review::on_both(|review| {
        review.forge.state().has_too_many_files = true;
        review.xeric(POST).exits(0).prints("posted 4 comments");
        // GitLab needs the file's old name for an anchor, and only the list has that.
        assert_eq!(review.lines(), [5, 6, 7, 8].map(|line| review.is_github.then_some(line)));
    });
}

#[test]
fn a_report_of_another_commit_is_called_out_and_its_unchecked_lines_are_no_anchors() {
    let review = Review::new(true);
    review.keep_lines(&[8]);
    review.forge.state().has_too_many_files = true;
    assert_eq!(review.xeric(&format!("{POST} --dry-run")).exits(0).complaints(), "");
    review.job.write("report.json", review.job.read("report.json").replace(HEAD, "decade"));
    review.xeric(POST).exits(0).says("the report is of decade, but the request's head is c0ffee");
    assert_eq!(review.lines(), [None]);
}

#[test]
fn a_new_reply_to_an_old_comment_is_pulled_with_the_rest_of_its_thread() {
    Review::on_both(|review| {
        review.keep_lines(&[8]);
        review.xeric(POST).exits(0);
        let reply = |body: &str, is_old| Comment {
            under: Some(0),
            by: "a".to_owned(),
            body: body.to_owned(),
            is_old,
            ..Comment::default()
        };
        review.forge.state().comments[0].is_old = true;
        review.forge.state().comments.extend([reply("Please fix", true), reply("That is money.", false)]);
        review.xeric("feedback pull").exits(0).prints("pulled 1 vote");
        review.job.xeric("feedback list").prints("please-fix").prints("That is money.");
    });
}

#[test]
fn a_renamed_repository_is_followed_but_never_to_another_server() {
    Review::on_both(|review| {
        let other = Forge::start("");
        review.forge.state().moved_to = Some(other.url.clone());
        review.xeric(POST).exits(2).says("301").says("followed only within --api-url");
        assert_eq!(other.state().requests, 0);

        review.forge.state().moved_to = Some(review.forge.url.clone());
        review.xeric(POST).exits(0).says("the repository has moved").prints("posted 4 comments");
        review.forge.state().comments[0].thumbs = vec![("a", true)];
        review.xeric("feedback pull").exits(0).prints("pulled 1 vote");
    });
}
